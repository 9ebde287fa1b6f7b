# Defines DMLPG::deal_ii. The target that deal.II 9.4 exports has no include directories, and its
# setup macro would add flags that double the compile time.
#
# DMLPG_IS_DEBUG is 0, 1 or a generator expression: whether to take deal.II's debug library.
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature IN ITEMS ARPACK LAPACK MPI TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "dmlpg needs a deal.II with DEAL_II_WITH_${feature}, such as Debian's libdeal.ii-dev.")
  endif()
endforeach()

# The size of deal.II's vectorized types follows flags such as -march=native, so all that includes it needs them.
function(dmlpg_take_instruction_set flags condition)
  separate_arguments(flags UNIX_COMMAND "${flags}")
  list(FILTER flags INCLUDE REGEX "^-(m|x[A-Z])")
  list(REMOVE_ITEM flags -mllvm)
  target_compile_options(DMLPG::deal_ii INTERFACE "$<$<AND:$<COMPILE_LANGUAGE:CXX>,${condition}>:${flags}>")
endfunction()

# GNU ld takes twenty times as long over deal.II's 200 libraries. But its package need not bring the linker it names.
function(dmlpg_take_linker)
  if(NOT CMAKE_LINKER_TYPE AND NOT "${CMAKE_CXX_FLAGS} ${CMAKE_EXE_LINKER_FLAGS}" MATCHES "-fuse-ld="
     AND DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=([a-z]+)")
    find_program(dmlpg_linker ld.${CMAKE_MATCH_1} NO_CACHE)
    if(dmlpg_linker)
      target_link_options(DMLPG::deal_ii INTERFACE -fuse-ld=${CMAKE_MATCH_1})
    endif()
  endif()
endfunction()

if(NOT TARGET DMLPG::deal_ii)
  include(${DEAL_II_TARGET_CONFIG})
  if(NOT DEAL_II_BUILD_TYPE MATCHES "Debug")
    set(DMLPG_IS_DEBUG 0)
  elseif(NOT DEAL_II_BUILD_TYPE MATCHES "Release")
    set(DMLPG_IS_DEBUG 1)
  endif()

  add_library(DMLPG::deal_ii INTERFACE IMPORTED GLOBAL)
  target_include_directories(DMLPG::deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(DMLPG::deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS}
    "$<${DMLPG_IS_DEBUG}:${DEAL_II_USER_DEFINITIONS_DEBUG};DMLPG_WITH_DEBUG_DEAL_II>")
  target_link_libraries(DMLPG::deal_ii INTERFACE
    $<IF:${DMLPG_IS_DEBUG},${DEAL_II_TARGET_DEBUG},${DEAL_II_TARGET_RELEASE}>)

  dmlpg_take_instruction_set("${DEAL_II_CXX_FLAGS}" 1)
  dmlpg_take_instruction_set("${DEAL_II_CXX_FLAGS_DEBUG}" "${DMLPG_IS_DEBUG}")
  dmlpg_take_instruction_set("${DEAL_II_CXX_FLAGS_RELEASE}" "$<NOT:${DMLPG_IS_DEBUG}>")
  dmlpg_take_linker()
endif()
