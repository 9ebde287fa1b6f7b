// GoogleMock has a function named as deal.II's macro Assert, so it must come first.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "../../source/precompiled.h"

#include <nlohmann/json.hpp>
