cmake_minimum_required(VERSION 3.22)
project(one_word CXX)

find_package(DMLPG 1.0 REQUIRED)
add_executable(one_word one_word.cc)
target_link_libraries(one_word PRIVATE DMLPG::dmlpg)
