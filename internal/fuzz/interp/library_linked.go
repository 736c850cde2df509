package interp

import (
	"go/types"
	"hash/crc32"
	"html"
	"math"
	"net"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// Pure functions of simple values run natively, from the copy of the library that is linked into the analyzer.

func (c catalog) addLinked() {
	of := reflect.ValueOf
	for name, fn := range map[string]reflect.Value{
		"strconv.Itoa": of(strconv.Itoa), "strconv.FormatInt": of(strconv.FormatInt),
		"strconv.FormatUint": of(strconv.FormatUint), "strconv.FormatBool": of(strconv.FormatBool),
		"strconv.FormatFloat": of(strconv.FormatFloat), "strconv.AppendInt": of(strconv.AppendInt),
		"strconv.AppendUint": of(strconv.AppendUint), "strconv.AppendBool": of(strconv.AppendBool),
		"strconv.AppendFloat": of(strconv.AppendFloat), "strconv.AppendQuote": of(strconv.AppendQuote),
		"strconv.Quote": of(strconv.Quote), "strconv.QuoteRune": of(strconv.QuoteRune),
		"strconv.QuoteToASCII": of(strconv.QuoteToASCII), "strconv.IsPrint": of(strconv.IsPrint),
		"strconv.UnquoteChar": of(strconv.UnquoteChar), "strconv.CanBackquote": of(strconv.CanBackquote),
		"hash/crc32.ChecksumIEEE": of(crc32.ChecksumIEEE),
		"html.EscapeString":       of(html.EscapeString), "html.UnescapeString": of(html.UnescapeString),
		"math.Abs": of(math.Abs), "math.Floor": of(math.Floor), "math.Ceil": of(math.Ceil),
		"math.Trunc": of(math.Trunc), "math.Round": of(math.Round), "math.Max": of(math.Max), "math.Min": of(math.Min),
		"math.Mod": of(math.Mod), "math.Modf": of(math.Modf), "math.Pow": of(math.Pow), "math.Pow10": of(math.Pow10),
		"math.Sqrt": of(math.Sqrt), "math.Log": of(math.Log), "math.Log2": of(math.Log2), "math.Log10": of(math.Log10),
		"math.Exp": of(math.Exp), "math.Inf": of(math.Inf), "math.NaN": of(math.NaN), "math.IsNaN": of(math.IsNaN),
		"math.IsInf": of(math.IsInf), "math.Signbit": of(math.Signbit), "math.Copysign": of(math.Copysign),
		"math.Frexp": of(math.Frexp), "math.Ldexp": of(math.Ldexp), "math.Float64bits": of(math.Float64bits),
		"math.Float64frombits": of(math.Float64frombits), "math.Float32bits": of(math.Float32bits),
		"math.Float32frombits": of(math.Float32frombits),
	} {
		c[name] = linked(name, fn)
	}
	for name, p := range map[string]struct {
		fn     reflect.Value
		sample string
	}{
		"Atoi": {of(strconv.Atoi), "1"}, "ParseInt": {of(strconv.ParseInt), "1"},
		"ParseUint": {of(strconv.ParseUint), "1"}, "ParseFloat": {of(strconv.ParseFloat), "1"},
		"ParseBool": {of(strconv.ParseBool), "1"}, "Unquote": {of(strconv.Unquote), `"a"`},
	} {
		c.add("strconv", name,
			parser(linked("strconv."+name, p.fn), p.sample, strings.HasSuffix(name, "nt") || name == "Atoi"))
	}
}

// parser adds feedback to a function that reads its first argument, and may fail.
func parser(parse native, sample string, ofInteger bool) native {
	return func(m *Machine, c call) {
		if m.program.WordBits != strconv.IntSize && ofInteger {
			m.Stop("an int of another size")
		}
		parse(m, c)
		failed := !c.results[1].isNil()
		if wanted := m.decide(c.point, failed); m.trace != nil && failed {
			m.suggestText(wanted, c.args[0], sample)
		} else if from, _, ok := c.args[0].Extent(); m.trace != nil && ok && ofInteger {
			c.results[0].len = int32(At(from).as(Digits))
		}
	}
}

func linked(name string, fn reflect.Value) native {
	path, _, _ := strings.Cut(name, ".")
	appends, steps := strings.Contains(name, ".Append"), 0
	if name == "math.Mod" || strings.HasSuffix(name, "Float") {
		steps = 100 // at their worst they loop over a thousand bits
	}
	return func(m *Machine, c call) {
		if strings.HasSuffix(name, "Float") && len(c.args) >= 4 && int64(c.args[len(c.args)-2].n) > maxPrecision {
			panic(halt{status: Exhausted})
		}
		if m.spend(steps); !appends {
			m.callLinked(path, fn, c)
			return
		}
		before := c.args[0]
		c.args = m.temporary(c.args...)
		c.args[0] = Value{}
		m.callLinked(path, fn, c)
		c.results[0] = m.append(m.basic(types.Uint8), before, c.results[0])
	}
}

// callLinked calls a function of package path that changes none of its arguments.
func (m *Machine) callLinked(path string, fn reflect.Value, c call) {
	m.spend(60)
	args := make([]reflect.Value, len(c.args))
	for i, v := range c.args {
		args[i] = m.export(v, fn.Type().In(i))
	}
	var results []reflect.Value
	if failure := m.attempt(func() { results = fn.Call(args) }); failure.Status != Returned {
		m.end("a panic in package " + path)
	}
	for i, result := range results {
		c.results[i] = m.adopt(path, result, c.args)
	}
}

// export returns a value of the program as one of the analyzer.
func (m *Machine) export(v Value, t reflect.Type) reflect.Value {
	x := reflect.New(t).Elem()
	switch {
	case x.CanInt():
		x.SetInt(int64(v.n))
	case x.CanUint():
		x.SetUint(v.n)
	case x.CanFloat():
		x.SetFloat(v.float())
	case t.Kind() == reflect.Bool:
		x.SetBool(v.n != 0)
	case t.Kind() == reflect.String:
		m.spend(int(v.len))
		x.SetString(m.view(v))
	default:
		m.spend(int(v.len))
		if x.SetBytes(slices.Clip(m.bytesOf(v))); v.ref != nil && v.len == 0 {
			x.SetBytes([]byte{})
		}
	}
	return x
}

// adopt is the inverse of export. Text that lies within an argument stays there.
func (m *Machine) adopt(path string, x reflect.Value, args []Value) Value {
	switch {
	case x.CanInt():
		return Value{n: uint64(x.Int())}
	case x.CanUint():
		return Value{n: x.Uint()}
	case x.CanFloat():
		return Value{n: math.Float64bits(x.Float())}
	case x.Kind() == reflect.Bool:
		return boolean(x.Bool())
	case x.Kind() == reflect.String:
		return m.adoptText(x.String(), args)
	case x.IsNil():
		return Value{}
	case x.Kind() == reflect.Interface:
		return m.newError(path, Value{}, x.Interface().(error).Error)
	case x.Type().Elem().Kind() == reflect.Uint8:
		v := m.adoptText(unsafe.String(unsafe.SliceData(x.Bytes()), x.Len()), args)
		if !slices.ContainsFunc(args, func(arg Value) bool { return arg.ref == v.ref }) {
			v.ref.roomy = true
		}
		return v
	}
	o := m.newCells(x.Cap())
	for i := range x.Len() {
		o.cells[i] = m.adopt(path, x.Index(i), args)
	}
	return Value{ref: o, len: int32(x.Len()), cap: int32(x.Cap())}
}

func (m *Machine) adoptText(s string, args []Value) Value {
	for _, arg := range args {
		if arg.ref != nil && arg.ref.isBytes && arg.len > 0 && s != "" {
			start := uintptr(unsafe.Pointer(&arg.ref.bytes[arg.n]))
			if at := uintptr(unsafe.Pointer(unsafe.StringData(s))) - start; at < uintptr(arg.len) {
				return arg.part(int(at), int(at)+len(s))
			}
		}
	}
	return m.text(s)
}

// addAddresses adds the functions of package net that only read and write addresses.
func (c catalog) addAddresses() {
	of := reflect.ValueOf
	for name, fn := range map[string]reflect.Value{
		"IPv4": of(net.IPv4), "CIDRMask": of(net.CIDRMask), "JoinHostPort": of(net.JoinHostPort),
		"IP.To4": of(net.IP.To4), "IP.To16": of(net.IP.To16), "IP.String": of(net.IP.String),
		"IP.Equal": of(net.IP.Equal), "IP.Mask": of(net.IP.Mask), "IPMask.Size": of(net.IPMask.Size),
		"HardwareAddr.String": of(net.HardwareAddr.String),
	} {
		c.add("net", name, linked("net."+name, fn))
	}
	for name, p := range map[string]struct {
		fn     reflect.Value
		sample string
	}{
		"ParseIP": {of(net.ParseIP), "1.1.1.1"}, "ParseMAC": {of(net.ParseMAC), "00:00:00:00:00:00"},
		"SplitHostPort": {of(net.SplitHostPort), "a:1"},
	} {
		parse := linked("net."+name, p.fn)
		c.add("net", name, func(m *Machine, c call) {
			parse(m, c)
			if wanted := m.decide(c.point, c.results[0].len > 0); m.trace != nil && c.results[0].len == 0 {
				m.suggestText(wanted, c.args[0], p.sample)
			}
		})
	}
}
