#pragma once

#include <dmlpg/base/error.h>
#include <dmlpg/base/expression.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace dmlpg
{
namespace internal
{
struct SectionData;
}

/**
 * The values of one section of a parameter file. A key that the user left out has its declared default. Every
 * getter throws an InputError with the file and line if the value is not of the kind asked for.
 */
class Section
{
public:
  explicit Section(std::shared_ptr<const internal::SectionData> data);

  /** The NAME of `Material NAME`, or an empty string. */
  const std::string &name() const;

  /** Whether the user gave the key a value. An empty value counts as none. */
  bool is_set(const std::string &key) const;

  /** Whether the value is this word, in any letter case. */
  bool equals(const std::string &key, const std::string &word) const;

  std::string text(const std::string &key) const;
  bool flag(const std::string &key) const;
  double number(const std::string &key) const;
  double positive_number(const std::string &key) const;
  unsigned int integer(const std::string &key, unsigned int smallest, unsigned int largest) const;

  /** One of the options, as spelt there. */
  std::string choice(const std::string &key, const std::vector<std::string> &options) const;

  /** Names separated by commas. */
  std::vector<std::string> list(const std::string &key) const;

  /** A path, relative to the parameter file unless it is absolute. */
  std::filesystem::path path(const std::string &key) const;

  /** Paths separated by commas. */
  std::vector<std::filesystem::path> paths(const std::string &key) const;

  /** Coordinates separated by commas. */
  template <int dim>
  Point<dim> point(const std::string &key) const;

  /** The texts of exactly `count` components, separated by semicolons. */
  std::vector<std::string> components(const std::string &key, unsigned int count) const;

  /** What a formula may depend on. */
  enum class Variables
  {
    none,
    position,
    position_and_normal
  };

  /** The whole value as a formula. */
  Expression field(const std::string &key, Variables variables = Variables::position) const;

  /** A part of the key's value, such as one of its components, as a formula. */
  Expression formula(const std::string &key, const std::string &part,
                     Variables variables = Variables::position) const;

  /** The line of the key, or of the section if the key is empty or not set. */
  Location location(const std::string &key = "") const;

  [[noreturn]] void fail(const std::string &key, const std::string &message) const;

  /** The keys that the user changed from their defaults and that no getter, nor is_set(), was asked for. */
  std::vector<std::string> unread_keys() const;

  /** This section with the defaults that `declare` gives, for plugins that share a key but not its default.
   */
  Section with_defaults(void (*declare)(dealii::ParameterHandler &)) const;

private:
  friend struct internal::SectionData;

  std::shared_ptr<const internal::SectionData> data;
};
} // namespace dmlpg
