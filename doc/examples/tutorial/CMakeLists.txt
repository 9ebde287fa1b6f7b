cmake_minimum_required(VERSION 3.22)
project(tutorial CXX)

find_package(DMLPG 1.0 REQUIRED)
add_executable(tutorial tutorial.cc)
target_link_libraries(tutorial PRIVATE DMLPG::dmlpg)
