folder_library(ctl daemon)

add_executable(ripctl main.c)
target_link_libraries(ripctl PRIVATE ctl)
install(TARGETS ripctl)
