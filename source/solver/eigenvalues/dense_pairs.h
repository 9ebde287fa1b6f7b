#pragma once

#include <dmlpg/base/error.h>

#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/lapack_templates.h>

#include <complex>

namespace dmlpg::internal
{
/** All eigenpairs of a small matrix. deal.II 9.4 computes the vectors, but does not hand them out. */
struct DensePairs
{
  explicit DensePairs(dealii::LAPACKFullMatrix<double> matrix) : vectors(matrix.m())
  {
    const dealii::types::blas_int n = matrix.m(), work_size = 8 * n;
    std::vector<double> real(n), imaginary(n), work(work_size);
    dealii::types::blas_int status = 0;
    dealii::geev("N", "V", &n, &matrix(0, 0), &n, real.data(), imaginary.data(), &vectors(0, 0), &n,
                 &vectors(0, 0), &n, work.data(), &work_size, &status);
    if (status != 0)
      throw SolveError("LAPACK found no eigenvalues of the projected matrices");
    for (dealii::types::blas_int k = 0; k < n; ++k)
      values.emplace_back(real[k], imaginary[k]);
  }

  /** Of a complex pair, the value with the positive imaginary part comes first. */
  std::vector<std::complex<double>> values;

  /** By column. A complex pair has the real and then the imaginary part of its first vector. */
  dealii::LAPACKFullMatrix<double> vectors;
};

} // namespace dmlpg::internal
