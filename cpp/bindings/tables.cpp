#include "bindings/handles.hpp"
#include "import/delimited.hpp"

namespace byway {
namespace {

using Rows = Array<int64_t>;

template <auto kField>
py::array_t<int64_t> offsets_of(const py::object& cells) {
  const std::vector<int64_t>& values = cells.cast<const Cells&>().*kField;
  return py::array_t<int64_t>(py::ssize_t(values.size()), values.data(), cells);
}

// Cells strips white space of ASCII only.
py::object stripped(std::string_view cell) {
  const py::str text(cell);
  const bool may_have_more = !cell.empty() && (cell.front() & 0x80 || cell.back() & 0x80);
  return may_have_more ? text.attr("strip")() : py::object(text);
}

py::list column_texts(const Cells& cells, const Rows& rows, size_t column) {
  py::list texts(rows.size());
  for (py::ssize_t i = 0; const int64_t row : span_of(rows)) {
    PyList_SET_ITEM(texts.ptr(), i++, stripped(cells.at(row, column)).release().ptr());
  }
  return texts;
}

py::object column_integers(const Cells& cells, const Rows& rows, size_t column) {
  py::array_t<int64_t> values(rows.size());
  for (int64_t* next = values.mutable_data(); const int64_t row : span_of(rows)) {
    const auto value = plain_integer(cells.at(row, column));
    if (!value) return py::none();
    *next++ = *value;
  }
  return values;
}

py::array column_numbers(const Cells& cells, const Rows& rows, size_t column,
                         std::string_view decimal_marks) {
  py::array_t<double> values(rows.size());
  for (double* next = values.mutable_data(); const int64_t row : span_of(rows)) {
    *next++ = plain_number(cells.at(row, column), decimal_marks);
  }
  return values;
}

py::array column_couples(const Cells& cells, const Rows& rows, size_t column) {
  py::array_t<double> values({rows.size(), py::ssize_t{2}});
  for (double* next = values.mutable_data(); const int64_t row : span_of(rows)) {
    next = std::ranges::copy(plain_couple(cells.at(row, column)), next).out;
  }
  return values;
}

}  // namespace

void bind_tables(py::module_& module) {
  py::class_<Cells>(module, "Cells")
      .def(py::init([](const py::buffer& text, char separator) {
             const py::buffer_info bytes = text.request();
             return Cells({static_cast<const char*>(bytes.ptr), size_t(bytes.size)}, separator);
           }),
           "text"_a, "separator"_a)
      .def_property_readonly("first_cell", offsets_of<&Cells::first_cell>)
      .def_property_readonly("first_line", offsets_of<&Cells::first_line>)
      .def_property_readonly("first_byte", offsets_of<&Cells::first_byte>)
      .def("row",
           [](const Cells& cells, size_t row) {
             py::list texts;
             const size_t width = cells.first_cell.at(row + 1) - cells.first_cell.at(row);
             for (size_t i = 0; i < width; ++i) texts.append(stripped(cells.at(row, i)));
             return texts;
           })
      .def("texts", column_texts, "rows"_a, "column"_a)
      .def("integers", column_integers, "rows"_a, "column"_a)
      .def("numbers", column_numbers, "rows"_a, "column"_a, "decimal_marks"_a)
      .def("couples", column_couples, "rows"_a, "column"_a);
}

}  // namespace byway
