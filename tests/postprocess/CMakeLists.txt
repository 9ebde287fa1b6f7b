target_link_libraries(test_postprocess PRIVATE pugixml::pugixml)
