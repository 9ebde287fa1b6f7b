// A library with one fault, which a definition in CMakeLists.txt chooses. With none it registers nothing.

namespace dmlpg::internal
{
struct PluginEntry
{
  char of_another_layout;
};

bool register_plugin(unsigned int interface_version, const PluginEntry &entry) noexcept;
bool function_of_a_later_release();
} // namespace dmlpg::internal

#if defined(old_version)
static const bool is_registered = dmlpg::internal::register_plugin(0, {});
#elif defined(missing_symbol)
static const bool is_registered = dmlpg::internal::function_of_a_later_release();
#endif
