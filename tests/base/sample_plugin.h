#pragma once

#include <dmlpg/base/registry.h>

namespace dmlpg::test
{
class SampleInterface : public Plugin
{
public:
  static constexpr const char *plugin_kind = "sample";

  virtual double value() const = 0;
};
} // namespace dmlpg::test
