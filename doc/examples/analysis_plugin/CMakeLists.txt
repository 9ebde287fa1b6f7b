cmake_minimum_required(VERSION 3.22)
project(analysis_plugin CXX)

find_package(DMLPG 1.0 REQUIRED)
add_library(forced_vibration MODULE forced_vibration.cc)
target_link_libraries(forced_vibration PRIVATE DMLPG::dmlpg)
