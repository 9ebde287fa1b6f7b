find_package(benchmark REQUIRED)
find_package(LAPACK REQUIRED)

add_executable(empty_program empty_program.cc)
target_link_libraries(empty_program PRIVATE DMLPG::deal_ii)

add_executable(benchmarks accuracy.cc assemblies.cc calculix.cc equations.cc kernels.cc local_settings.cc
  machine_kernel.cc main.cc nonlinear.cc paper.cc parts.cc races.cc runs.cc scaling.cc
  system.cc time.cc trust.cc verification.cc)
target_link_libraries(benchmarks PRIVATE test_support benchmark::benchmark hwy::hwy LAPACK::LAPACK)
target_precompile_headers(benchmarks REUSE_FROM test_support)
set_source_files_properties(kernels.cc machine_kernel.cc PROPERTIES
  COMPILE_OPTIONS -O3 SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(benchmarks dmlpg_program empty_program)
