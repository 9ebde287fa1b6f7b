target_sources(test_assemblies PRIVATE ../mesh_input/workbench.cc)
target_link_libraries(test_assemblies PRIVATE ZLIB::ZLIB)
