# Makes strings of the report's style sheet and of its script, which has three.js in front.
find_path(DMLPG_THREE_JS three.min.js PATHS /usr/share/javascript/three PATH_SUFFIXES build
          DOC "The folder with three.min.js of three.js r111")
find_file(DMLPG_ORBIT_CONTROLS OrbitControls.js HINTS ${DMLPG_THREE_JS} ${DMLPG_THREE_JS}/..
          PATH_SUFFIXES examples/js/controls)

# Sets `result` to the text of the further arguments, and has a change in those files configure anew.
function(dmlpg_read_files result)
  set(all "")
  foreach(file IN LISTS ARGN)
    file(READ ${file} text)
    string(APPEND all "${text}\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(${result} "${all}" PARENT_SCOPE)
endfunction()

dmlpg_read_files(page_style ${CMAKE_CURRENT_LIST_DIR}/../output/report/page.css)
set(view_script "")
if(DMLPG_THREE_JS AND DMLPG_ORBIT_CONTROLS)
  set(own_scripts unpack.js body.js pane.js stage.js colours.js view.js)
  list(TRANSFORM own_scripts PREPEND ${CMAKE_CURRENT_LIST_DIR}/../output/view/script/)
  dmlpg_read_files(library ${DMLPG_THREE_JS}/three.min.js ${DMLPG_ORBIT_CONTROLS})
  dmlpg_read_files(own ${own_scripts})
  set(view_script "/* three.js: copyright 2010-2019 three.js authors, under the MIT licence. */\n${library}{\n${own}}\n")
else()
  message(WARNING "three.js was not found, so reports will have only their fixed pictures. Debian has it in libjs-three.")
endif()
string(SHA256 view_script_hash "${view_script}")
configure_file(${CMAKE_CURRENT_LIST_DIR}/page_texts.cc.in page_texts.cc @ONLY)

target_sources(dmlpg PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_texts.cc)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/page_texts.cc PROPERTIES
  SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
