set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/plugins)

add_library(sample_plugin MODULE sample_plugin.cc)
target_include_directories(sample_plugin PRIVATE ..)
target_link_libraries(sample_plugin PRIVATE dmlpg dmlpg_settings)
add_dependencies(test_base sample_plugin)

foreach(fault old_version missing_symbol no_registration)
  add_library(${fault}_plugin MODULE faulty_plugin.cc)
  target_compile_definitions(${fault}_plugin PRIVATE ${fault})
  add_dependencies(test_base ${fault}_plugin)
endforeach()
