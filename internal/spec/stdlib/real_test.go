package stdlib

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"math/big"
	"math/bits"
	"math/rand"
	rand2 "math/rand/v2"
	"net"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"sort"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"testing/fstest"
	"testing/iotest"
	"time"
	"unicode/utf16"
	"unicode/utf8"
)

// functions holds the table's functions that code outside the library can call.
var functions = []any{
	bytes.Clone, bytes.Compare, bytes.Contains, bytes.ContainsAny, bytes.ContainsFunc, bytes.ContainsRune,
	bytes.Count, bytes.Cut, bytes.CutPrefix, bytes.CutSuffix, bytes.Equal, bytes.EqualFold, bytes.Fields,
	bytes.FieldsFunc, bytes.HasPrefix, bytes.HasSuffix, bytes.Index, bytes.IndexAny, bytes.IndexByte,
	bytes.IndexFunc, bytes.IndexRune, bytes.Join, bytes.LastIndex, bytes.LastIndexAny, bytes.LastIndexByte,
	bytes.LastIndexFunc, bytes.Repeat, bytes.Replace, bytes.ReplaceAll, bytes.Split, bytes.SplitAfter,
	bytes.SplitAfterN, bytes.SplitN, bytes.ToLower, bytes.ToTitle, bytes.ToUpper, bytes.Trim, bytes.TrimFunc,
	bytes.TrimLeft, bytes.TrimLeftFunc, bytes.TrimPrefix, bytes.TrimRight, bytes.TrimRightFunc, bytes.TrimSpace,
	bytes.TrimSuffix,
	subtle.ConstantTimeCompare, subtle.XORBytes,
	binary.AppendUvarint, binary.AppendVarint, binary.PutUvarint, binary.PutVarint, binary.Uvarint, binary.Varint,
	hex.AppendEncode, hex.Decode, hex.DecodeString, hex.Encode, hex.EncodeToString,
	errors.New,
	fmt.Errorf,
	io.ReadAll, io.ReadAtLeast, io.ReadFull, io.WriteString,
	log.Fatal, log.Fatalf, log.Fatalln, log.Panic, log.Panicf, log.Panicln,
	bits.Add64, bits.LeadingZeros, bits.LeadingZeros16, bits.LeadingZeros32, bits.LeadingZeros64,
	bits.LeadingZeros8, bits.Len, bits.Len16, bits.Len32, bits.Len64, bits.Len8, bits.OnesCount, bits.OnesCount16,
	bits.OnesCount32, bits.OnesCount64, bits.OnesCount8, bits.Sub64, bits.TrailingZeros, bits.TrailingZeros16,
	bits.TrailingZeros32, bits.TrailingZeros64, bits.TrailingZeros8,
	rand.Int, rand.Int31, rand.Int31n, rand.Int63, rand.Int63n, rand.Intn, rand.Perm, rand.Shuffle,
	rand2.Int, rand2.Int32, rand2.Int32N, rand2.Int64, rand2.Int64N, rand2.IntN, rand2.Perm, rand2.Uint32N,
	rand2.Uint64N, rand2.UintN, rand2.Shuffle,
	os.Exit, os.Getpagesize, os.ReadFile,
	path.Base, path.Clean, path.Dir, path.Ext, path.Split,
	filepath.Base, filepath.Clean, filepath.Dir, filepath.Ext, filepath.Split,
	runtime.Callers, runtime.GOMAXPROCS, runtime.Goexit, runtime.NumCPU, runtime.Stack,
	sort.Find, sort.Ints, sort.Search, sort.SearchFloat64s, sort.SearchInts, sort.SearchStrings, sort.Strings,
	strconv.AppendInt, strconv.AppendQuote, strconv.AppendQuoteToASCII, strconv.AppendQuoteToGraphic,
	strconv.AppendUint, strconv.Atoi, strconv.FormatInt, strconv.FormatUint, strconv.Itoa, strconv.ParseInt,
	strconv.ParseUint, strconv.Quote, strconv.QuoteToASCII, strconv.QuoteToGraphic, strconv.Unquote,
	strconv.UnquoteChar,
	strings.Clone, strings.Compare, strings.Contains, strings.ContainsAny, strings.ContainsFunc,
	strings.ContainsRune, strings.Count, strings.Cut, strings.CutPrefix, strings.CutSuffix, strings.EqualFold,
	strings.Fields, strings.FieldsFunc, strings.HasPrefix, strings.HasSuffix, strings.Index, strings.IndexAny,
	strings.IndexByte, strings.IndexFunc, strings.IndexRune, strings.Join, strings.LastIndex,
	strings.LastIndexAny, strings.LastIndexByte, strings.LastIndexFunc, strings.Repeat, strings.Replace,
	strings.ReplaceAll, strings.Split, strings.SplitAfter, strings.SplitAfterN, strings.SplitN, strings.ToLower,
	strings.ToTitle, strings.ToUpper, strings.Trim, strings.TrimFunc, strings.TrimLeft, strings.TrimLeftFunc,
	strings.TrimPrefix, strings.TrimRight, strings.TrimRightFunc, strings.TrimSpace, strings.TrimSuffix,
	syscall.Exit,
	utf16.AppendRune, utf16.Decode, utf16.Encode, utf16.RuneLen,
	utf8.AppendRune, utf8.DecodeLastRune, utf8.DecodeLastRuneInString, utf8.DecodeRune, utf8.DecodeRuneInString,
	utf8.EncodeRune, utf8.FullRune, utf8.FullRuneInString, utf8.RuneCount, utf8.RuneCountInString, utf8.RuneLen,
	utf8.Valid, utf8.ValidRune, utf8.ValidString,
}

var generics = map[string]any{
	"cmp.Compare":             cmp.Compare[int],
	"math/rand/v2.N":          rand2.N[int],
	"slices.BinarySearch":     slices.BinarySearch[[]byte],
	"slices.BinarySearchFunc": slices.BinarySearchFunc[[]byte, byte, byte],
	"slices.Chunk":            slices.Chunk[[]byte],
	"slices.Clip":             slices.Clip[[]byte],
	"slices.Clone":            slices.Clone[[]byte],
	"slices.Compact":          slices.Compact[[]byte],
	"slices.CompactFunc":      slices.CompactFunc[[]byte],
	"slices.Compare":          slices.Compare[[]byte],
	"slices.Contains":         slices.Contains[[]byte],
	"slices.ContainsFunc":     slices.ContainsFunc[[]byte],
	"slices.Delete":           slices.Delete[[]byte],
	"slices.DeleteFunc":       slices.DeleteFunc[[]byte],
	"slices.Equal":            slices.Equal[[]byte],
	"slices.Grow":             slices.Grow[[]byte],
	"slices.Index":            slices.Index[[]byte],
	"slices.IndexFunc":        slices.IndexFunc[[]byte],
	"slices.Insert":           slices.Insert[[]byte],
	"slices.Max":              slices.Max[[]byte],
	"slices.MaxFunc":          slices.MaxFunc[[]byte],
	"slices.Min":              slices.Min[[]byte],
	"slices.MinFunc":          slices.MinFunc[[]byte],
	"slices.Repeat":           slices.Repeat[[]byte],
	"slices.Replace":          slices.Replace[[]byte],
	"slices.Reverse":          slices.Reverse[[]byte],
	"slices.Sort":             slices.Sort[[]byte],
}

// ofStrings holds second instances, for the contracts that are also about the lengths of elements.
var ofStrings = map[string]any{
	"slices.Clone":   slices.Clone[[]string],
	"slices.Reverse": slices.Reverse[[]string],
	"slices.Sort":    slices.Sort[[]string],
}

// receivers makes values of the types in the table's names.
var receivers = map[string]func(*inputs) any{
	"*bufio.Reader":                func(in *inputs) any { return bufio.NewReaderSize(in.reader(), 16) },
	"*bufio.Writer":                func(*inputs) any { return bufio.NewWriterSize(io.Discard, 4) },
	"*bytes.Buffer":                func(in *inputs) any { return bytes.NewBufferString(in.text()) },
	"*bytes.Reader":                func(in *inputs) any { return bytes.NewReader([]byte(in.text())) },
	"*encoding/base64.Encoding":    func(in *inputs) any { return pick(in, base64.StdEncoding, base64.RawURLEncoding) },
	"*log.Logger":                  func(*inputs) any { return log.New(io.Discard, "", 0) },
	"*math/big.Int":                func(in *inputs) any { return big.NewInt(in.integer()) },
	"*math/rand.Rand":              func(in *inputs) any { return rand.New(in) },
	"*math/rand/v2.Rand":           func(in *inputs) any { return in.Rand },
	"*os.File":                     func(in *inputs) any { return in.file },
	"*regexp.Regexp":               func(in *inputs) any { return regexp.MustCompile(pick(in, "", "a", "(a)|(b)", "^$", "(.*)")) },
	"*strings.Builder":             func(*inputs) any { return new(strings.Builder) },
	"*strings.Reader":              func(in *inputs) any { return strings.NewReader(in.text()) },
	"*testing.common":              func(*inputs) any { return new(testing.T) },
	"encoding/binary.ByteOrder":    func(in *inputs) any { return pick[binary.ByteOrder](in, binary.BigEndian, binary.NativeEndian) },
	"encoding/binary.bigEndian":    func(*inputs) any { return binary.BigEndian },
	"encoding/binary.littleEndian": func(*inputs) any { return binary.LittleEndian },
	"io.Reader":                    func(in *inputs) any { return in.reader() },
	"io.ReaderAt":                  func(in *inputs) any { return in.file },
	"io.StringWriter":              func(in *inputs) any { return in.file },
	"io.Writer":                    func(in *inputs) any { return in.file },
	"io.WriterAt":                  func(in *inputs) any { return in.file },
	"io/fs.File":                   func(in *inputs) any { return mapFile(in.text()) },
	"net.Conn":                     func(in *inputs) any { return pipe(in.text()) },
	"reflect.Value":                func(in *inputs) any { return reflect.ValueOf(pick[any](in, []byte(in.text()), time.Time{})) },
	"testing.TB":                   func(*inputs) any { return new(testing.T) },
	"time.Time":                    func(in *inputs) any { return time.Unix(in.integer(), 0).In(time.FixedZone("", int(in.integer()))) },
}

func (in *inputs) reader() io.Reader {
	r := strings.NewReader(in.text() + in.text())
	return pick(in, io.Reader(r), iotest.HalfReader(r), iotest.TimeoutReader(r))
}

func mapFile(text string) fs.File {
	f, _ := fstest.MapFS{"f": {Data: []byte(text)}}.Open("f")
	return f
}

// pipe returns a connection in memory whose other end writes text and closes.
func pipe(text string) net.Conn {
	near, far := net.Pipe()
	go func() { _, _ = io.Copy(io.Discard, far) }()
	go func() {
		_ = far.SetWriteDeadline(time.Now().Add(10 * time.Millisecond))
		_, _ = far.Write([]byte(text))
		_ = far.Close()
	}()
	return near
}

// twins maps the names in internal/byteorder to the public methods that have
// the same code.
var twins = strings.NewReplacer(
	"internal/byteorder.BE", "(encoding/binary.bigEndian).",
	"internal/byteorder.LE", "(encoding/binary.littleEndian).",
)

// realFunction returns the function of that name, with its receiver if it is a
// method. It is the zero Value if this package cannot call it.
func realFunction(name string, in *inputs) (fn reflect.Value, receiver []reflect.Value) {
	if typ, method, ok := strings.Cut(twins.Replace(name), ")."); ok {
		value := in.receiver(typ[1:])
		if name[0] == '(' {
			receiver = append(receiver, value)
		}
		return value.MethodByName(method), receiver
	}
	if f, ok := ofStrings[name]; ok && in.IntN(2) == 0 {
		return reflect.ValueOf(f), nil
	} else if f, ok := generics[name]; ok {
		return reflect.ValueOf(f), nil
	}
	return byName[name], nil
}

var byName = func() map[string]reflect.Value {
	named := make(map[string]reflect.Value)
	for _, f := range functions {
		value := reflect.ValueOf(f)
		named[runtime.FuncForPC(value.Pointer()).Name()] = value
	}
	return named
}()
