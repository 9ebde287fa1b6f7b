cmake_minimum_required(VERSION 3.22)
project(weak_form_plugin CXX)

find_package(DMLPG 1.0 REQUIRED)
add_library(example MODULE example.cc)
target_link_libraries(example PRIVATE DMLPG::dmlpg)
