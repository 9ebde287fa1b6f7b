#pragma once

#include <string_view>

namespace dmlpg::internal
{
/** Whether the bytes are no Unicode, so that decode_text() has to guess their code page. */
bool is_in_code_page(std::string_view bytes);
} // namespace dmlpg::internal
