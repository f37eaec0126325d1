folder_library(lab daemon)
