target_link_libraries(test_solver PRIVATE ${CMAKE_DL_LIBS})

find_program(DMLPG_MPIRUN mpirun REQUIRED)
add_test(NAME solver_on_ranks
  COMMAND ${DMLPG_MPIRUN} --allow-run-as-root --oversubscribe --bind-to none --mca mpi_yield_when_idle 1 -np 3
          $<TARGET_FILE:test_solver> --gtest_brief=1 --gtest_filter=Lu.*)
