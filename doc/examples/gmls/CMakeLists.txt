cmake_minimum_required(VERSION 3.22)
project(gmls CXX)

find_package(DMLPG 1.0 REQUIRED)
add_executable(gmls gmls.cc)
target_link_libraries(gmls PRIVATE DMLPG::dmlpg)
