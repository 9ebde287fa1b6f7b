# Debian's Selenium is for its own Python, which may not be the first on the path.
find_program(DMLPG_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME view COMMAND ${DMLPG_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/view_test.py)
set_tests_properties(view PROPERTIES ENVIRONMENT DMLPG=$<TARGET_FILE:dmlpg_program>)
