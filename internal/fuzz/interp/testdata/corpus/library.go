package corpus

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
	"unicode/utf8"
)

func TryStringSearches(s string, n int) string {
	sub := s[len(s)/2:][:min(n&3, len(s)/2)]
	return show(strings.Index(s, sub), strings.LastIndex(s, sub), strings.IndexByte(s, ','), strings.LastIndexByte(s, 'o'),
		strings.IndexAny(s, sub), strings.LastIndexAny(s, "é,"), strings.IndexRune(s, '😀'), strings.ContainsRune(s, utf8.RuneError),
		strings.Count(s, sub), strings.HasPrefix(s, sub), strings.HasSuffix(s, sub), strings.EqualFold(s, "A"), strings.Compare(s, sub),
		strings.IndexFunc(s, unicode.IsUpper))
}

func TryStringEdits(s string, n int) string {
	before, after, found := strings.Cut(s, "=")
	return fmt.Sprintf("%q %q %q %q", strings.SplitN(s, ",", n), strings.Split(s, ""), strings.Fields(s), strings.SplitAfter(s, "\n")) +
		show(before, after, found, strings.TrimSpace(s), strings.Trim(s, "a\n\""), strings.TrimPrefix(s, "-"), strings.ToUpper(s),
			strings.Replace(s, "o", "00", n), strings.Map(unicode.SimpleFold, s), strings.ToValidUTF8(s, "?"), strings.Repeat(s, n))
}

var escaper = strings.NewReplacer("go", "GO", "=", "", "é", "e")

func TryBuilder(s string, n int) string {
	var b strings.Builder
	b.WriteString(s)
	early := b.String()
	b.Grow(n)
	b.WriteRune('é')
	fmt.Fprintf(&b, "%03d", n)
	if n == 9 {
		copied := b
		copied.WriteByte(0)
	}
	return strings.Join([]string{early, b.String(), escaper.Replace(s)}, "|")
}

func TryBytes(s string, n int) string {
	b := []byte(s)
	parts := bytes.Split(b, []byte(","))
	if trimmed := bytes.TrimSpace(parts[0]); len(trimmed) > 0 {
		trimmed[0] = '#'
	}
	return show(b, len(parts), bytes.Equal(b, nil), bytes.Compare(b, []byte("#")), bytes.Index(b, []byte("go")), bytes.Count(b, nil),
		bytes.ToLower(b), bytes.Join(parts, []byte("--")), bytes.HasSuffix(b, []byte("\n")), bytes.TrimLeft(b, "#") == nil, parts[n&1])
}

func TryBuffer(s string, n int) string {
	var b bytes.Buffer
	b.WriteString(s)
	b.WriteByte('\n')
	line, err := b.ReadString(',')
	b.WriteString("rest")
	b.Truncate(n)
	next := string(b.Next(2))
	return show(line, err, next, b.String())
}

func TryEncodings(s string, n int) string {
	b := []byte(s)
	decoded, err := hex.DecodeString(s)
	v, size := binary.Uvarint(b)
	r, width := utf8.DecodeLastRuneInString(s)
	return show(hex.EncodeToString(b), decoded, err != nil, v, size, r, width, binary.BigEndian.Uint16(b[n:]))
}

func TryParsing(s string, n int) string {
	i, errInt := strconv.Atoi(s)
	small, errSmall := strconv.ParseInt(s+"0", n, 8)
	u, errUint := strconv.ParseUint(s, 16, 64)
	f, errFloat := strconv.ParseFloat(s, 32)
	b, errBool := strconv.ParseBool(s[:min(len(s), 1)])
	text, errText := strconv.Unquote(s)
	return show(i, errInt, small, errSmall, u, errUint, f, errFloat, b, errBool, text, errText)
}

func TryPrinting(s string, n int) string {
	room := make([]byte, 1, 40)
	longer := strconv.AppendInt(room, int64(-n), 2)
	return show(strconv.Itoa(n), strconv.Quote(s), strconv.QuoteToASCII(s), strconv.FormatFloat(float64(n)/7, 'g', n, 64),
		strconv.FormatUint(uint64(n), 36), room[:3], strconv.AppendQuote(longer, s))
}

type (
	level  int
	label  string
	broken struct{ code int }
)

func (l level) String() string  { return "level" + strconv.Itoa(int(l)) }
func (l label) String() string  { return "<" + string(l) + ">" }
func (b *broken) Error() string { return fmt.Sprint("broken ", b.code) }

func TryFormats(s string, n int) string {
	return fmt.Sprintf("%5d|%-4x|%+v|%08.3f|%c|%U|%t|%%|%q|%6.2s|% x|%v|%[1]o", n, int8(n), uint8(n), float32(n)/3, 'a'+n, n+1, n > 0, s, s, []byte(s), nil) +
		fmt.Sprintf("%v %d %8s %q %v %s", level(n), level(n), label(s), name(s), []string{s, s}, &broken{n}) +
		fmt.Sprint(n, n, s, n, label(s), level(n), level(n), name(s), nil) + string(fmt.Appendf(nil, "%x", []int{n, 255}))
}

var errSentinel = errors.New("sentinel")

type lenient struct{}

func (lenient) Error() string        { return "lenient" }
func (lenient) Is(target error) bool { return target == io.EOF }

func TryErrors(s string, n int) string {
	cause := []error{errSentinel, &broken{n}, lenient{}, errors.New("sentinel")}[n&3]
	err := fmt.Errorf("%s: %w", s, fmt.Errorf("at %d: %w", n, cause))
	var target *broken
	found := errors.As(err, &target)
	return show(err, errors.Is(err, errSentinel), errors.Is(err, io.EOF), found, target == cause, errors.Unwrap(errors.Unwrap(err)) == cause,
		errors.Unwrap(fmt.Errorf("%v", cause)) == nil, errors.Is(nil, cause), errors.Join(cause, nil, err))
}

var assignment = regexp.MustCompile(`(?P<key>\w+) ?= ?(\d+)?`)

func TryRegexp(s string, n int) string {
	words := regexp.MustCompile(`(?i)[a-z]+`)
	b := []byte(s)
	if word := words.Find(b); word != nil {
		word[0] = '#'
	}
	return show(b, assignment.MatchString(s), assignment.FindStringSubmatchIndex(s), words.FindAllString(s, n), words.Split(s, n),
		assignment.ReplaceAllString(s, "$2:${key}"), assignment.SubexpNames(), regexp.QuoteMeta(s), words.FindStringSubmatch(s)[n&1])
}

func TryRegexpCapacities(s string, n int) string {
	b := append(make([]byte, 0, 64), s...)
	words := regexp.MustCompile(`[a-z]*`)
	word := words.Find(b)
	grown := append(word, '#')
	all := words.FindAllString(s, n)
	return show(cap(word), word == nil, string(grown), b, cap(all), all == nil)
}

func TrySorting(s string, n int) string {
	var points []point
	for i, r := range s {
		points = append(points, point{int(r) % 4, i})
	}
	stable, numbers, words := slices.Clone(points), mapped(points, point.area), strings.Fields(s)
	sort.Slice(points, func(i, j int) bool { return points[i].x < points[j+n/64].x })
	sort.SliceStable(stable, func(i, j int) bool { return stable[i].x > stable[j].x })
	sort.Sort(sort.Reverse(sort.StringSlice(words)))
	sort.Ints(numbers)
	y := func(p point) int { return p.y }
	return show(mapped(points, y), mapped(stable, y), words, numbers, sort.SearchInts(numbers, n))
}

func TrySlicesAndMaps(s string, n int) string {
	set := map[rune]bool{}
	for _, r := range s {
		set[r] = true
	}
	other := maps.Clone(set)
	other['!'] = true
	keys := slices.Sorted(maps.Keys(other))
	at, found := slices.BinarySearch(keys, 'a')
	keys = slices.Insert(keys, n, keys[:1]...)
	return show(len(set), at, found, slices.Max(keys), slices.Compact(slices.Delete(keys, 0, 1)))
}

func TrySync(s string, n int) string {
	var guarded struct {
		sync.RWMutex
		once  sync.Once
		calls int
	}
	lazy := sync.OnceValues(func() (string, int) { guarded.calls += 10; return s, n })
	for range n {
		guarded.Lock()
		guarded.once.Do(func() { guarded.calls++ })
		guarded.Unlock()
		guarded.RLock()
		defer guarded.RUnlock()
		if lazy(); n > 0 {
			break
		}
	}
	text, number := lazy()
	pool := sync.Pool{New: func() any { return n }}
	return show(guarded.calls, text, number, pool.Get(), new(sync.Pool).Get())
}

func TryAtomics(s string, n int) string {
	var (
		count   atomic.Uint32
		flag    atomic.Bool
		value   atomic.Value
		pointer atomic.Pointer[string]
	)
	value.Store(s)
	pointer.Store(&s)
	return show(count.Add(uint32(n)), count.CompareAndSwap(2, 7), count.Swap(1), flag.Swap(n > 0), flag.Load(), value.Load(), *pointer.Load())
}

func TryRead(r io.Reader, n int) string {
	head := make([]byte, n)
	size, err := io.ReadFull(r, head)
	none, errNone := r.Read(nil)
	rest, errRest := io.ReadAll(io.LimitReader(r, 4))
	var b bytes.Buffer
	copied, errCopy := io.Copy(&b, r)
	return show(head, size, err, none, errNone, rest, errRest, copied, errCopy, b.String())
}

func TryReadRunes(r io.Reader, n int) (out string) {
	runes, octets := r.(io.RuneScanner), r.(io.ByteScanner)
	for i := range 6 {
		out += show(runes.ReadRune())
		if i == n {
			out += show(runes.UnreadRune() == nil, runes.UnreadRune() == nil, octets.UnreadByte() == nil)
		}
		if i%2 == 1 {
			out += show(octets.ReadByte()) + show(runes.UnreadRune() == nil)
		}
	}
	return out
}

func TrySeek(r io.Reader, n int) string {
	b := make([]byte, 3)
	at, err := r.(io.Seeker).Seek(int64(2-n), (n+1)%4)
	size, errRead := r.Read(b)
	return show(at, err == nil, size, errRead, string(b)) + show(r.(io.ReaderAt).ReadAt(b[:n&3], int64(max(n, 0)))) + string(b)
}

func TryScanner(r io.Reader, n int) string {
	scanner := bufio.NewScanner(r)
	if n%2 == 1 {
		scanner.Split(bufio.ScanWords)
	}
	scanner.Buffer(nil, 4+n)
	var tokens []string
	for scanner.Scan() {
		tokens = append(tokens, scanner.Text())
	}
	return fmt.Sprintf("%q %v", tokens, scanner.Err())
}

// A File is the name of a file that holds the input.
type File string

func TryReadFile(name File, n int) string {
	content, err := os.ReadFile(string(name))
	return show(content, err, cap(content), content[:n])
}

func TryOpen(name File, n int) string {
	f, err := os.Open(string(name))
	if err != nil {
		return "not opened"
	}
	defer f.Close()
	line, errLine := bufio.NewReader(f).ReadString('\n')
	size, errRead := f.Read(make([]byte, n|1))
	return show(line, errLine, size, errRead)
}
