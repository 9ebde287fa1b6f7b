#include "output/report/bitmap.h"

#include "output/escape.h"

#include <dmlpg/base/error.h>

#include <fmt/format.h>
#include <png.h>

namespace dmlpg::internal
{
void Bitmap::draw(Svg &svg, const Spot corner, const std::span<const unsigned int> colours) const
{
  std::array<std::array<std::uint8_t, 3>, outline + 1> palette{};
  for (unsigned int c = 0; c < colours.size(); ++c)
    for (unsigned int shade = 0; shade < n_shades; ++shade)
      for (unsigned int channel = 0; channel < 3; ++channel)
        palette[pixel(c, shade)][channel] =
            (colours[c] >> (16 - 8 * channel) & 0xFFU) * (1 - 0.3 * shade / (n_shades - 1));
  palette[blank].fill(0xFF);
  palette[outline].fill(0x20);

  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = width,
                  .height = height,
                  .format = PNG_FORMAT_RGB_COLORMAP,
                  .flags = PNG_IMAGE_FLAG_FAST,
                  .colormap_entries = palette.size()};
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, palette.data()) == 0)
    throw SolveError(fmt::format("cannot encode a picture of the report: {}.", image.message));
  bytes.resize(size);

  svg.add(fmt::format(R"(<image x="{:.0f}" y="{:.0f}" width="{}" height="{}" )"
                      "xlink:href=\"data:image/png;base64,{}\"/>\n",
                      corner.x, corner.y, width / density, height / density, encode_base64(bytes)));
}
} // namespace dmlpg::internal
