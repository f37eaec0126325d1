# The benchmark's instruments. They also build alone, so that any ripd binary can be measured.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    cmake_minimum_required(VERSION 3.18)
    project(ripd_bench C)
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(BENCH_LIBNL REQUIRED IMPORTED_TARGET libnl-3.0)

foreach(tool bare_insert link_down route_watch)
    add_executable(${tool} ${tool}.c)
    set_target_properties(${tool} PROPERTIES
        C_STANDARD 17 RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    target_compile_definitions(${tool} PRIVATE _GNU_SOURCE)
    target_compile_options(${tool} PRIVATE -Wall -Wextra -Wconversion)
    target_link_libraries(${tool} PRIVATE PkgConfig::BENCH_LIBNL)
endforeach()
