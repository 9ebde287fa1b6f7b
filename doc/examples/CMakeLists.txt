# Builds the examples together. Each folder is also a project of its own.
cmake_minimum_required(VERSION 3.22)
project(dmlpg_examples CXX)

add_subdirectory(one_word)
add_subdirectory(tutorial)
add_subdirectory(gmls)
add_subdirectory(form_plugin)
add_subdirectory(model_plugin)
add_subdirectory(weak_form_plugin)
add_subdirectory(discretization_plugin)
add_subdirectory(analysis_plugin)
