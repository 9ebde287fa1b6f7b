#pragma once

#include <dmlpg/base/section.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace dmlpg::internal
{
/** The declaration of a section. Each stage of a run declares its own. */
struct SectionKind
{
  std::string name; // Empty for the top level.
  bool is_named;    // Written `Material NAME`, any number of times.
  std::string description;

  /** Declares the keys. Values are checked by Section's getters, so the patterns accept anything. */
  std::function<void(dealii::ParameterHandler &)> declare;
};

/** A parameter file, checked against the declarations. */
class ParameterFile
{
public:
  /** The section of this kind, with its defaults if the file has none. An empty kind is the top level. */
  Section section(const std::string &kind) const;

  /** The named sections of this kind, in the order of the file. */
  std::vector<Section> sections(const std::string &kind) const;

  /** A named section that is not in the file, with these keys and values and defaults for the rest. */
  Section make_section(const std::string &kind, const std::string &name,
                       const std::vector<std::pair<std::string, std::string>> &values = {}) const;

  /** Every value used, as the text of a parameter file. */
  std::string print() const;
};
} // namespace dmlpg::internal
