#include "study/program.h"

int main(int argc, char **argv)
{
  return dmlpg::internal::run_program(argc, argv);
}
