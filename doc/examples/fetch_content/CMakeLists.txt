# Builds the tutorial together with dmlpg, which need not be installed. Give -DDMLPG_URL=<git URL>.
cmake_minimum_required(VERSION 3.22)
project(fetch_content CXX)

include(FetchContent)
FetchContent_Declare(DMLPG GIT_REPOSITORY ${DMLPG_URL} GIT_TAG HEAD)
FetchContent_MakeAvailable(DMLPG)

add_executable(tutorial ../tutorial/tutorial.cc)
target_link_libraries(tutorial PRIVATE DMLPG::dmlpg)
