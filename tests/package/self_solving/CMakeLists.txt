cmake_minimum_required(VERSION 3.22)
project(discretization_plugin CXX)

find_package(DMLPG 1.0 REQUIRED)
add_library(selective MODULE selective.cc)
target_link_libraries(selective PRIVATE DMLPG::dmlpg)
