cmake_minimum_required(VERSION 3.22)
project(form_plugin CXX)

find_package(DMLPG 1.0 REQUIRED)
add_library(soap_film MODULE soap_film.cc)
target_link_libraries(soap_film PRIVATE DMLPG::dmlpg)
