package interp

import (
	"reflect"
	"regexp"
	"regexp/syntax"
	"strings"
)

// A pattern stands for a *regexp.Regexp. Most that a package compiles as it starts are never used.
type pattern struct {
	source   string
	compiled *regexp.Regexp // nil until it is used
	size     int            // of its program
	samples  []string       // texts that are likely to match
}

func (*pattern) isModel() {}

func (c catalog) addRegexp() {
	c.add("regexp", "MustCompile", func(m *Machine, c call) {
		if c.results[0] = m.newPattern(c.args[0]); !m.persistent {
			m.compile(c.results[0])
		}
	})
	c.add("regexp", "Compile", func(m *Machine, c call) {
		c.results[0] = m.newPattern(c.args[0])
		m.compile(c.results[0])
	})
	c.add("regexp", "MatchString", func(m *Machine, c call) {
		c.args, c.results = m.temporary(m.newPattern(c.args[0]), c.args[1]), c.results[:1]
		library()["regexp.Regexp.MatchString"](m, c)
	})
	c["regexp.QuoteMeta"] = linked("regexp.QuoteMeta", reflect.ValueOf(regexp.QuoteMeta))
	// Each is named, so that the linker can leave out the methods of other types.
	of := reflect.ValueOf
	for name, method := range map[string]func(*regexp.Regexp) reflect.Value{
		"Match":                      func(r *regexp.Regexp) reflect.Value { return of(r.Match) },
		"MatchString":                func(r *regexp.Regexp) reflect.Value { return of(r.MatchString) },
		"Find":                       func(r *regexp.Regexp) reflect.Value { return of(r.Find) },
		"FindIndex":                  func(r *regexp.Regexp) reflect.Value { return of(r.FindIndex) },
		"FindSubmatch":               func(r *regexp.Regexp) reflect.Value { return of(r.FindSubmatch) },
		"FindSubmatchIndex":          func(r *regexp.Regexp) reflect.Value { return of(r.FindSubmatchIndex) },
		"FindString":                 func(r *regexp.Regexp) reflect.Value { return of(r.FindString) },
		"FindStringIndex":            func(r *regexp.Regexp) reflect.Value { return of(r.FindStringIndex) },
		"FindStringSubmatch":         func(r *regexp.Regexp) reflect.Value { return of(r.FindStringSubmatch) },
		"FindStringSubmatchIndex":    func(r *regexp.Regexp) reflect.Value { return of(r.FindStringSubmatchIndex) },
		"FindAll":                    func(r *regexp.Regexp) reflect.Value { return of(r.FindAll) },
		"FindAllIndex":               func(r *regexp.Regexp) reflect.Value { return of(r.FindAllIndex) },
		"FindAllSubmatch":            func(r *regexp.Regexp) reflect.Value { return of(r.FindAllSubmatch) },
		"FindAllString":              func(r *regexp.Regexp) reflect.Value { return of(r.FindAllString) },
		"FindAllStringIndex":         func(r *regexp.Regexp) reflect.Value { return of(r.FindAllStringIndex) },
		"FindAllStringSubmatch":      func(r *regexp.Regexp) reflect.Value { return of(r.FindAllStringSubmatch) },
		"FindAllStringSubmatchIndex": func(r *regexp.Regexp) reflect.Value { return of(r.FindAllStringSubmatchIndex) },
		"ReplaceAll":                 func(r *regexp.Regexp) reflect.Value { return of(r.ReplaceAll) },
		"ReplaceAllString":           func(r *regexp.Regexp) reflect.Value { return of(r.ReplaceAllString) },
		"ReplaceAllLiteralString":    func(r *regexp.Regexp) reflect.Value { return of(r.ReplaceAllLiteralString) },
		"Split":                      func(r *regexp.Regexp) reflect.Value { return of(r.Split) },
		"String":                     func(r *regexp.Regexp) reflect.Value { return of(r.String) },
		"NumSubexp":                  func(r *regexp.Regexp) reflect.Value { return of(r.NumSubexp) },
		"SubexpNames":                func(r *regexp.Regexp) reflect.Value { return of(r.SubexpNames) },
		"SubexpIndex":                func(r *regexp.Regexp) reflect.Value { return of(r.SubexpIndex) },
	} {
		matches := strings.HasPrefix(name, "Match") || strings.HasPrefix(name, "Find")
		repeats := strings.Contains(name, "All") || name == "Split"
		c.add("regexp", "Regexp."+name, func(m *Machine, c call) { m.match(c, method, matches, repeats) })
	}
}

// opaqueCells is room for a Regexp, as the program may copy it.
const opaqueCells = 32

func (m *Machine) newPattern(source Value) Value {
	if source.len > maxPatternBytes {
		panic(halt{status: Exhausted})
	}
	text := string(m.bytesOf(source))
	p := m.patterns[text]
	if p == nil {
		p = &pattern{source: text}
		m.reserve(len(text))
	}
	// The pattern is in a cell, so that it goes with a copy of the struct.
	o := m.newCells(opaqueCells)
	o.cells[0].ref = m.newObject()
	o.cells[0].ref.model = p
	return Value{ref: o}
}

// compile returns a pattern that is ready for use.
func (m *Machine) compile(v Value) *pattern {
	if v.ref == nil {
		m.nilDereference()
	}
	held := v.ref.cells[v.n].ref
	if held == nil {
		m.Stop("a Regexp that was not compiled")
	}
	p := held.model.(*pattern)
	if p.compiled != nil {
		return p
	}
	m.spend(stepsToParse(p.source))
	parsed, err := syntax.Parse(p.source, syntax.Perl)
	if err != nil {
		m.end("a bad regular expression")
	}
	if p.size = sizeOf(parsed); p.size > maxPatternSize || parsed.MaxCap() > maxGroups {
		panic(halt{status: Exhausted})
	}
	// In a program of one pass, each instruction may have its own copy of a class.
	bytes := 200*(p.size+len(p.source)) + product(p.size, 8*widestClass(parsed))
	if m.spend(10 * p.size); bytes <= m.patternRoom {
		m.spend(bytes / bytesPerStep)
		m.patternRoom, m.patterns[p.source] = m.patternRoom-bytes, p
	} else {
		m.reserve(bytes)
		p = &pattern{source: p.source, size: p.size}
		m.writable(held).model = p
	}
	p.compiled, p.samples = regexp.MustCompile(p.source), []string{sample(parsed, 0), sample(parsed, 1)}
	return p
}

// stepsToParse allows for Unicode's tables, and for folding the case of a wide range rune by rune.
func stepsToParse(source string) int {
	steps := 1000 + 20*len(source) + 5000*(strings.Count(source, `\p`)+strings.Count(source, `\P`))
	if foldsCase.MatchString(source) {
		steps += product(len(wideRange.FindAllStringIndex(source, -1)), 1<<20)
	}
	return steps
}

var (
	foldsCase = regexp.MustCompile(`\(\?[msU]*i`)
	wideRange = regexp.MustCompile(`-(\\x\{|[^\x00-\x{7ff}])`)
)

func widestClass(re *syntax.Regexp) (runes int) {
	if re.Op == syntax.OpCharClass {
		return len(re.Rune)
	}
	for _, sub := range re.Sub {
		runes = max(runes, widestClass(sub))
	}
	return runes
}

func sizeOf(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += sizeOf(sub)
	}
	return min(size*max(re.Min, re.Max, 1), maxPatternSize+1)
}

func (m *Machine) match(c call, method func(*regexp.Regexp) reflect.Value, suggests, repeats bool) {
	p := m.compile(c.args[0])
	c.args = c.args[1:]
	if len(c.args) > 0 {
		m.spendOnMatch(p, c.args, repeats)
	}
	m.callLinked("regexp", method(p.compiled), c)
	if suggests {
		matched := c.results[0].len > 0 || c.results[0].ref == nil && c.results[0].n != 0
		if wanted := m.decide(c.point, matched); m.trace != nil && !matched {
			for _, text := range p.samples {
				m.suggestText(wanted, c.args[0], text)
			}
		}
	}
}

// spendOnMatch pays for the worst that a search in the first argument can take.
func (m *Machine) spendOnMatch(p *pattern, args []Value, repeats bool) {
	text, groups := int(args[0].len)+1, p.compiled.NumSubexp()
	pass := product(text, 4+p.size*(1+groups/16)/4)
	if m.spend(pass); !repeats {
		return
	}
	// Each byte may be a match that has looked at all the rest, and has its groups or its replacement.
	m.spend(product(pass, text/64))
	each := (groups + 1) * cellBytes
	if last := args[len(args)-1]; last.ref != nil {
		each += int(last.len)
	}
	bytes := product(text, each)
	m.reserve(bytes)
	m.room += bytes // what is kept of them is counted as it is adopted
}

// sample returns a text for a pattern: the shortest, or with fullness 1, one with its optional parts.
func sample(re *syntax.Regexp, fullness int) string {
	switch re.Op {
	case syntax.OpLiteral:
		return string(re.Rune)
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return "a"
	case syntax.OpCharClass:
		for _, r := range "a1A -" {
			for i := 0; i < len(re.Rune); i += 2 {
				if re.Rune[i] <= r && r <= re.Rune[i+1] {
					return string(r)
				}
			}
		}
		return string(re.Rune[:min(len(re.Rune), 1)])
	case syntax.OpStar, syntax.OpQuest, syntax.OpRepeat:
		return strings.Repeat(sample(re.Sub[0], fullness), max(re.Min, fullness))
	case syntax.OpAlternate:
		return sample(re.Sub[fullness*(len(re.Sub)-1)], fullness)
	}
	var text strings.Builder
	for _, sub := range re.Sub {
		text.WriteString(sample(sub, fullness))
	}
	return text.String()
}
