find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# Tests call the library for all that takes time, so they need no optimization.
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG")
# Not CMake's property: that gives programs -fPIE, and they could not share the support's precompiled header.
add_compile_options(-fPIC)

file(GLOB support CONFIGURE_DEPENDS support/*.cc)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC dmlpg dmlpg_settings GTest::gmock GTest::gtest rapidcheck)
target_precompile_headers(test_support PRIVATE support/precompiled.h)
set_source_files_properties(support/main.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON) # The benchmarks have their own.
set_source_files_properties(support/locations.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON COMPILE_DEFINITIONS
  "DMLPG_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";DMLPG_BINARY_DIR=\"${PROJECT_BINARY_DIR}\"")

# The *_test.cc files of a folder make one program, test_<folder>. A folder's own CMakeLists.txt adds
# whatever else it has.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder IN LISTS folders)
  file(GLOB tests CONFIGURE_DEPENDS ${folder}/*_test.cc)
  if(tests)
    add_executable(test_${folder} ${tests})
    target_link_libraries(test_${folder} PRIVATE test_support)
    target_precompile_headers(test_${folder} REUSE_FROM test_support)
    add_dependencies(test_${folder} dmlpg_program)
    add_test(NAME ${folder} COMMAND test_${folder} --gtest_brief=1)
  endif()
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
