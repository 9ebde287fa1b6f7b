# Each *_fuzzer.cc is a libFuzzer program, built with clang and sanitizers on request: by its name, or all
# by the target `fuzzers`. It names the library's files that it needs in lines such as
#   // Sources: base/text.cc base/text_file.cc
# and any libraries beyond fmt in a line such as
#   // Libraries: pugixml z
file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cc)

# The ordinary build compiles them too, so that they keep up with the code.
add_library(fuzzer_objects OBJECT ${fuzzers})
set_target_properties(fuzzer_objects PROPERTIES UNITY_BUILD OFF)
target_link_libraries(fuzzer_objects PRIVATE dmlpg_settings)
target_include_directories(fuzzer_objects PRIVATE ${PROJECT_SOURCE_DIR}/include)

find_program(DMLPG_CLANG clang++)
if(NOT DMLPG_CLANG)
  return()
endif()

set(clang ${DMLPG_CLANG} -std=c++20 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS
    -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)

function(read_fuzzer_list fuzzer label result)
  file(STRINGS ${fuzzer} lines REGEX "^// ${label}:")
  string(REPLACE "// ${label}:" "" lines "${lines}")
  string(REGEX MATCHALL "[^ ;]+" words "${lines}")
  set(${result} ${words} PARENT_SCOPE)
endfunction()

add_custom_target(fuzzers)
foreach(fuzzer IN LISTS fuzzers)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${fuzzer})
  cmake_path(GET fuzzer STEM name)
  read_fuzzer_list(${fuzzer} Sources sources)
  read_fuzzer_list(${fuzzer} Libraries libraries)
  list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/source/)
  list(TRANSFORM libraries PREPEND -l)

  set(objects "")
  foreach(source IN LISTS fuzzer sources)
    cmake_path(GET source STEM stem)
    set(object ${CMAKE_CURRENT_BINARY_DIR}/${name}-${stem}.o)
    add_custom_command(OUTPUT ${object} DEPENDS ${source} DEPFILE ${object}.d VERBATIM
      COMMAND ${clang} -I${PROJECT_SOURCE_DIR}/include -I${PROJECT_SOURCE_DIR}/source -MD -MF ${object}.d
              -c ${source} -o ${object})
    list(APPEND objects ${object})
  endforeach()

  set(program ${PROJECT_BINARY_DIR}/fuzz/${name})
  add_custom_command(OUTPUT ${program} DEPENDS ${objects} VERBATIM
    COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/fuzz
    COMMAND ${clang} ${objects} $<TARGET_LINKER_FILE:fmt::fmt> ${libraries} -o ${program})
  add_custom_target(${name} DEPENDS ${program})
  add_dependencies(fuzzers ${name})
endforeach()
