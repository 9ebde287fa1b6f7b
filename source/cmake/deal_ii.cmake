# Defines DMLPG::deal_ii. The target that deal.II 9.4 exports has no include directories, and its
# setup macro would add flags that double the compile time.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT DEAL_II_WITH_MPI OR NOT DEAL_II_WITH_TRILINOS)
  message(FATAL_ERROR "dmlpg needs a deal.II with MPI and Trilinos, such as Debian's libdeal.ii-dev.")
endif()

if(NOT TARGET DMLPG::deal_ii)
  include(${DEAL_II_TARGET_CONFIG})
  add_library(DMLPG::deal_ii INTERFACE IMPORTED GLOBAL)
  target_include_directories(DMLPG::deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(DMLPG::deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS})
  target_link_libraries(DMLPG::deal_ii INTERFACE ${DEAL_II_TARGET_RELEASE})

  # The linker that deal.II chose. GNU ld takes twenty times as long over its 200 libraries.
  if(NOT CMAKE_LINKER_TYPE AND NOT "${CMAKE_CXX_FLAGS} ${CMAKE_EXE_LINKER_FLAGS}" MATCHES "-fuse-ld="
     AND DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=[a-z]+")
    target_link_options(DMLPG::deal_ii INTERFACE ${CMAKE_MATCH_0})
  endif()
endif()
