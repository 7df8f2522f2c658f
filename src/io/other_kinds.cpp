#include "io/other_kinds.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string>

#include "io/error.hpp"

namespace lqp::io {
namespace {

using namespace std::string_view_literals;

struct KindSign {
  std::string_view sign;
  std::string_view kind;
};

constexpr auto kinds_by_start = std::to_array<KindSign>({
    {"\x1f\x8b", "compressed twice; unpack it first"},
    {"\xfd\x37zXZ", "compressed with xz; unpack it first"},
    {"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
    {"\x04\x22\x4d\x18", "compressed with LZ4; unpack it first"},
    {"BZh", "compressed with bzip2; unpack it first"},
    {"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
    {"Rar!\x1a", "a RAR archive; unpack it first"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
    {"MATLAB 5.0 MAT", "a MAT-file that is cut short"},
    {"MATLAB 7.0 MAT", "a MAT-file that is cut short"},
    {"MATLAB 7.3 MAT", "a MAT-file that is cut short"},
    {"Octave-1-", "in Octave's binary format; save it with -text or -v7"},
    {"\x89HDF", "an HDF5 file; save it as .npy, .mtx or CSV"},
    {"HDF5-based Julia", "a Julia JLD2 file; save it as .npy, .mtx or CSV"},
    {"CDF\x01", "a NetCDF file; save it as .npy, .mtx or CSV"},
    {"CDF\x02", "a NetCDF file; save it as .npy, .mtx or CSV"},
    {"PAR1\x15", "a Parquet file; save it as CSV"},
    {"ARROW1\0"sv, "an Arrow or Feather file; save it as CSV"},
    {"SQLite format 3", "an SQLite database; export the table as CSV"},
    {"<stata_dta>", "a Stata file; export it as CSV"},
    {"RDX2\n", "an R data file; save it with write.csv"},
    {"RDX3\n", "an R data file; save it with write.csv"},
    {"X\n\0\0\0"sv, "an R data file; save it with write.csv"},
    {"\x80\x02", "a Python pickle; save it with numpy.savez"},
    {"\x80\x03", "a Python pickle; save it with numpy.savez"},
    {"\x80\x04", "a Python pickle; save it with numpy.savez"},
    {"\x80\x05", "a Python pickle; save it with numpy.savez"},
    {"%PDF-", "a PDF document"},
    {"{\\rtf", "an RTF document; save it as plain text"},
    {"\x89PNG", "a PNG image"},
    {"\xff\xd8\xff", "a JPEG image"},
    {"\x7f\x45LF", "a program"},
    {"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"},
});

constexpr auto kinds_by_zip_member = std::to_array<KindSign>({
    {"xl/workbook.", "an Excel workbook; save it as CSV"},
    {"opendocument.spreadsheet", "an OpenDocument workbook; save it as CSV"},
    {"Index/Document.iwa", "a Numbers workbook; export it as CSV"},
    {"word/document.xml", "a Word document"},
    {"/data.pkl", "a PyTorch file; save it with numpy.savez"},
});

constexpr auto kinds_by_extension = std::to_array<KindSign>({
    {".mps", "an MPS file, which lqp does not read"},
    {".qps", "a QPS file, which lqp does not read"},
    {".lp", "an LP file, which lqp does not read"},
    {".qplib", "a QPLIB file, which lqp does not read"},
    {".cbf", "a CBF file, which lqp does not read"},
    {".dat-s", "an SDPA file, which lqp does not read"},
    {".sif", "a SIF file, which lqp does not read"},
    {".gms", "a GAMS model; convert it to .nl"},
    {".gdx", "a GAMS GDX file; export it as CSV"},
    {".mod", "an AMPL model; have AMPL write it as .nl"},
    {".m", "a MATLAB or Octave script; run it and save M and q"},
    {".py", "a Python script; run it and save M and q"},
});

bool starts_in_any_case(std::string_view text, std::string_view lower_case) {
  return equals_in_any_case(text.substr(0, lower_case.size()), lower_case);
}

/// Whether one of the lines starts with one of these words.
bool has_section(std::string_view text, std::initializer_list<std::string_view> headings) {
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    for (const std::string_view heading : headings) {
      if (starts_in_any_case(line, heading) &&
          (line.size() == heading.size() || is_blank(line[heading.size()]))) {
        return true;
      }
    }
  }
  return false;
}

// The third line starts with a code such as RUA, and the fourth with a Fortran format.
bool is_harwell_boeing(std::string_view text) {
  take_line(text);
  take_line(text);
  std::string_view third = take_line(text);
  const std::string_view code = take_word(third);
  return code.size() == 3 && std::ranges::none_of(code, is_digit) &&
         trim(take_line(text)).starts_with('(');
}

bool is_ampl_header(std::string_view text) {
  return text.size() > 2 && (text[0] == 'g' || text[0] == 'b') && is_digit(text[1]) &&
         text[2] == ' ' && text.find("# vars, ") != std::string_view::npos;
}

std::string_view kind_of_text(std::string_view text) {
  if (has_section(text, {"rows"}) && has_section(text, {"columns"}) &&
      has_section(text, {"rhs", "endata"})) {
    return has_section(text, {"quadobj", "qmatrix", "qsection", "qcmatrix"})
               ? "a QPS file (a quadratic program); give its optimality conditions as M and q"
               : "an MPS file (a linear program); give its optimality conditions as M and q";
  }
  if (has_section(text, {"minimize", "maximize", "minimise", "maximise", "min", "max"}) &&
      has_section(text, {"subject to", "such that", "s.t.", "st"}) && has_section(text, {"end"})) {
    return "an LP file (a linear or quadratic program); give its optimality conditions as M and q";
  }
  if (is_ampl_header(text)) return "an AMPL model; give it as lqp solve FILE.nl, uncompressed";
  if (is_harwell_boeing(text)) return "a Harwell-Boeing file; save it as Matrix Market";
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  text = text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
  if (starts_in_any_case(text, "<!doctype html") || starts_in_any_case(text, "<html")) {
    return "an HTML page";
  }
  if (text.starts_with("<?xml")) return "an XML file; save the numbers as CSV";
  if (text.starts_with('{') && text.ends_with('}')) return "JSON; save the numbers as CSV or .npz";
  if (text.starts_with('[') && text.ends_with(']')) {
    return "JSON or an array in brackets; write one row on each line, without brackets";
  }
  return {};
}

std::string_view other_kind(Source source) {
  const std::string_view bytes = source.bytes;
  if (bytes.starts_with("PK\x03\x04")) {
    for (const auto& [member, kind] : kinds_by_zip_member) {
      if (bytes.find(member) != std::string_view::npos) return kind;
    }
    return {};
  }
  for (const auto& [start, kind] : kinds_by_start) {
    if (bytes.starts_with(start)) return kind;
  }
  constexpr std::size_t tar_mark = 257;
  if (bytes.size() > tar_mark && bytes.substr(tar_mark).starts_with("ustar")) {
    return "a tar archive; unpack it first";
  }
  if (const std::string_view kind = kind_of_text(bytes); !kind.empty()) return kind;
  std::string_view name = source.name;
  if (has_extension(name, ".gz")) name.remove_suffix(3);
  for (const auto& [extension, kind] : kinds_by_extension) {
    if (has_extension(name, extension)) return kind;
  }
  return {};
}

}  // namespace

void refuse_other_kind(Source source) {
  const std::string_view kind = other_kind(source);
  if (!kind.empty()) throw FileError(source.name, std::string("this is ").append(kind));
}

}  // namespace lqp::io
