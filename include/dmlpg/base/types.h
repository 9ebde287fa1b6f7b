#pragma once

#include <deal.II/base/array_view.h>
#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

namespace dmlpg
{
using dealii::ArrayView;
using dealii::Point;
using dealii::Tensor;
} // namespace dmlpg
