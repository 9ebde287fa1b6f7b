target_sources(test_geometry PRIVATE workbench.cc)
target_link_libraries(test_geometry PRIVATE ZLIB::ZLIB)
