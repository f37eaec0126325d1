folder_library(router rip)
