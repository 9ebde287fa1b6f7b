cmake_minimum_required(VERSION 3.22)
project(model_plugin CXX)

find_package(DMLPG 1.0 REQUIRED)
add_library(seepage MODULE seepage.cc)
target_link_libraries(seepage PRIVATE DMLPG::dmlpg)
