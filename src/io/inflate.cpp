#include "io/inflate.hpp"

#include "io/error.hpp"
#include "io/memory.hpp"

#if defined(LQP_HAS_ZLIB)
#include <zlib.h>

#include <algorithm>
#include <memory>

namespace lqp::io {
namespace {

// Memory follows what really comes out, never what a header promises.
std::string inflate_all(Source source, int window_bits, std::uint64_t most) {
  z_stream stream{};
  if (inflateInit2(&stream, window_bits) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> closer(&stream, inflateEnd);
  constexpr std::size_t chunk = 1 << 18;
  std::string out;
  std::string_view rest = source.bytes;
  while (true) {
    const std::size_t before = out.size();
    require_memory(source.name, 2 * static_cast<double>(before));
    out.resize(before + chunk);
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(rest.data()));
    const auto offered = stream.avail_in = static_cast<uInt>(std::min(rest.size(), chunk));
    stream.next_out = reinterpret_cast<Bytef*>(out.data() + before);
    stream.avail_out = chunk;
    const int code = inflate(&stream, Z_NO_FLUSH);
    rest.remove_prefix(offered - stream.avail_in);
    out.resize(out.size() - stream.avail_out);
    if (code == Z_BUF_ERROR) throw FileError(source.name, "the compressed data is cut short");
    if ((code != Z_OK && code != Z_STREAM_END) || out.size() > most) {
      throw FileError(source.name, "the compressed data is damaged");
    }
    if (code != Z_STREAM_END) continue;
    if (rest.find_first_not_of('\0') == std::string_view::npos) return out;
    inflateReset(&stream);  // gzip files may be joined end to end
  }
}

}  // namespace

std::string gunzip(Source source) { return inflate_all(source, 16 + MAX_WBITS, UINT64_MAX); }

std::string inflate_zlib(Source source) { return inflate_all(source, MAX_WBITS, UINT64_MAX); }

std::string inflate_start(Source source, unsigned size) {
  std::string out(size, '\0');
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(source.bytes.data()));
  stream.avail_in = static_cast<uInt>(std::min<std::size_t>(source.bytes.size(), 1 << 20));
  stream.next_out = reinterpret_cast<Bytef*>(out.data());
  stream.avail_out = size;
  inflate(&stream, Z_SYNC_FLUSH);
  inflateEnd(&stream);
  out.resize(size - stream.avail_out);
  return out;
}

std::string unzip_member(Source source, bool deflated, std::uint64_t size, std::uint32_t checksum) {
  require_memory(source.name, static_cast<double>(size));
  std::string out = deflated ? inflate_all(source, -MAX_WBITS, size) : std::string(source.bytes);
  // A fuzzer would never get past a checksum.
#if !defined(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
  if (out.size() != size ||
      crc32_z(0, reinterpret_cast<const Bytef*>(out.data()), out.size()) != checksum) {
    throw FileError(source.name, "the data does not match its size or checksum");
  }
#endif
  return out;
}

}  // namespace lqp::io

#else

namespace lqp::io {

std::string gunzip(Source source) {
  throw FileError(source.name, "this lqp was built without zlib, which compressed files need");
}

std::string inflate_zlib(Source source) { return gunzip(source); }
std::string inflate_start(Source source, unsigned) { return gunzip(source); }

std::string unzip_member(Source source, bool, std::uint64_t, std::uint32_t) {
  return gunzip(source);
}

}  // namespace lqp::io

#endif
