#pragma once

/* cmake/page_texts.cmake defines these. */
namespace dmlpg::internal
{
extern const char *const page_style;
extern const char *const view_script;      // Empty in a build without three.js.
extern const char *const view_script_hash; // Its SHA-256, in hexadecimal digits.
} // namespace dmlpg::internal
