#include "mesh_input/nastran/nastran_entries.h"

#include <algorithm>
#include <map>

namespace dmlpg::internal
{
namespace
{
/** The names are separated by spaces. One that ends in a star stands for all that begin with it. */
bool is_listed(const std::string &name, const std::string_view names)
{
  for (std::size_t start = 0; start < names.size();)
  {
    const std::string_view listed = names.substr(start, names.find(' ', start) - start);
    if (listed.ends_with('*') ? name.starts_with(listed.substr(0, listed.size() - 1)) : name == listed)
      return true;
    start += listed.size() + 1;
  }
  return false;
}
} // namespace

const NastranElement *find_nastran_element(const std::string &name)
{
  using enum ElementShape;
  // The names with an underscore are meshio's. It and Gmsh also write CQUAD9.
  static const std::map<std::string, NastranElement> elements = {{"CBAR", {line, 2}},
                                                                 {"CBEAM", {line, 2}},
                                                                 {"CROD", {line, 2}},
                                                                 {"CTRIA3", {triangle, 3, 5}},
                                                                 {"CTRIAR", {triangle, 3, 5}},
                                                                 {"CTRIA6", {triangle, 6, 8}},
                                                                 {"CQUAD4", {quadrilateral, 4, 6}},
                                                                 {"CQUADR", {quadrilateral, 4, 6}},
                                                                 {"CQUAD8", {quadrilateral, 8, 14}},
                                                                 {"CQUAD9", {quadrilateral, 9}},
                                                                 {"CQUAD", {quadrilateral, 9, 11}},
                                                                 {"CTETRA", {tetrahedron, 10}},
                                                                 {"CTETRA_", {tetrahedron, 10}},
                                                                 {"CHEXA", {hexahedron, 20}},
                                                                 {"CHEXA_", {hexahedron, 20}},
                                                                 {"CPENTA", {prism, 15}},
                                                                 {"CPENTA_", {prism, 15}},
                                                                 {"CPYRAM", {pyramid, 13}},
                                                                 {"CPYRA", {pyramid, 13}},
                                                                 {"CPYRA_", {pyramid, 13}}};
  const auto found = elements.find(name);
  return found == elements.end() ? nullptr : &found->second;
}

unsigned int nastran_property_dimension(const std::string &name)
{
  if (is_listed(name, "PSOLID* PLSOLID PCOMPS PCOMPLS"))
    return 3;
  if (is_listed(name, "PSHELL* PCOMP* PLCOMP PLPLANE PPLANE PGPLSN PAXSYMH"))
    return 2;
  return is_listed(name, "PBAR* PBEAM* PROD* PBCOMP PBMSECT PBRSECT") ? 1 : 0;
}

bool is_nastran_joint(const std::string &name)
{
  return is_listed(
      name, "RBE* RBAR* RROD RSPLINE RSSCON RTRPLT* RJOINT RBJOINT MPC* BGSET BGADD BCT* BCONECT BCONP "
            "BCONTACT CONTACT TIE CYJOIN DMIG");
}

bool is_harmless_nastran_entry(const std::string &name)
{
  constexpr std::array<std::string_view, 13> families = {
      // Coordinate systems, defaults, points that carry no cells, and the geometry under the mesh.
      "CORD* BAROR BEAMOR SPOINT EPOINT POINT SNORM SEQGP SEQSEP FEEDGE FEFACE GMCORD GMCURV GMSURF GMNURB",
      // Materials and tables.
      "MAT* CREEP MCOHE MFLUID EOS* FAIL* YLD* PLCY* TAB* DTABLE* DTI DMI DMIJ* DMIK DEQATN",
      // Properties of elements that are refused where they occur, and additions to properties.
      "PBEND PBUSH* PELAS* PDAMP* PVISC* PGAP* PMASS PFAST* PWELD PSEAM PTUBE PSHEAR* PSHL* PSLDN* PBEMN1 "
      "PBEAR PCONV* PHBDY PCONT* PGASK PCOHE PMIC PAABSF* PACABS PACBAR PACINF PRAC* PLY STACK DRAPE NSM*",
      // Loads and initial states.
      "FORC* MOMENT* PLOAD* GRAV ACCEL* RFORCE* LOAD* CLOAD SLOAD* LSEQ DEFORM DLOAD RLOAD* TLOAD* DAREA "
      "DELAY DPHASE ACSRCE ACLOAD NOLIN* NLRGAP TIC* RAND* RCROSS* GUST* BOLT* PRETENS PTFORCE PTADD GMLOAD "
      "ISTRESS IPSTRAIN INISTR* INITS* IMPGEOM IMPCASE UACCEL",
      // Heat, and the surfaces through which it flows.
      "TEMP* DTEMP* TTEMP TMPSET QBDY* QHBDY QVECT QVOL CONV CONVM RAD* VIEW* CHBDY* BDYOR GMCONV GMQVOL",
      // Supports, and sets of unknowns.
      "SPC* GMBC GMSPC SUPORT* ASET* BSET* CSET* QSET* OMIT* USET* DEFUSET BNDF* BNDGRID RVDOF* SESET "
      "SEQSET* SEBSET* SECSET* SEUSET* SENQSET SESUP SELABEL EXTRN",
      // Damping, which statics and undamped modes do not feel.
      "CDAMP* CVISC DAMPING DAMPGBL HYBDAMP NLDAMP TF",
      // Settings of the solver.
      "PARAM* MDLPRM EIG* FREQ* TSTEP* NLPARM* NLPCI NLSTEP NLCNTL* NLADAPT NLOUT* NLMOPTS NLSTRAT NLAUTO "
      "NLHARM NLFREQ* NLHEAT* NXSTRAT ITER DYNRED DYPARAM MODTRAK TMCPARA TCNTPRM SWLDPRM CAMPBLL ROTOR* "
      "ROTPARM RGYRO RSPIN* UNBALNC ECHO* UNITS HADAPTL HADACRI PVAL PSET ADAPT HGSUPPR MASSSET RESTART",
      // Acoustics.
      "ACMODL ACADAPT ACORDER ACPLNW AMLREG ATVBULK ATVFS VATVFS MICPNT ERPPNL",
      // Lists, names, and what is only shown.
      "SET SET1 SET2 SET3 SET4 LIST ELIST GROUP PANEL PLOT* MON* CBARAO OUTPUT OUTRCV FBODY* METADATA "
      "UDNAME ABSNMVS ABSTRCT",
      // Surfaces and settings of contacts. The contacts themselves are joints.
      "BSURF* BCSURF BCSEG BCGRID BCBOX BCMATL SURF BLSEG BFRIC BEDGE BCPROP* BCPARA BCRPARA BCAUTOP "
      "BCBODY* BCBDPRP BCONPR* BCRIGID BCRGSRF BCPATCH BCNURB* BCBZIER BCMOVE BCHANGE BCSCAP BCPFLG BGPARM "
      "BOUTPUT BWIDTH BSQUEAL UNGLUE",
      // Optimization and fatigue.
      "DESVAR DCON* DRESP* DVPREL* DVMREL* DVCREL* DVEREL* DVLREL* DVTREL* DVGRID DVSHAP DVBSHAP DVAR DVSET "
      "DLINK* DDVAL DOPTPRM DSCREEN DSCONS DTPL DTPG DSIZE DSHAPE TOPVAR TOPSTR TOMVAR BEADVAR DMNCON "
      "DMRLAW FTG* PFTG FAT* PFAT",
      // Aerodynamics.
      "AERO* AECOMP* AEFACT AEFORCE AEDW AEGRID AEQUAD4 AETRIA3 AELI* AEPARM AEPRESS AESTAT AESURF* CAERO* "
      "PAERO* SPLIN* MKAERO* FLFACT FLUTTER TRIM* DIVERG CSSCHD UXVEC"};
  return std::ranges::any_of(families, [&](const std::string_view names) { return is_listed(name, names); });
}
} // namespace dmlpg::internal
