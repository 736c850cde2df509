package solve

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/zonecheck/zonecheck/internal/spec/formula"
	"github.com/zonecheck/zonecheck/tflp"
)

// A decimal is digits × 10^exponent. Its digits are infinite if they are too many.
type decimal struct {
	digits   tflp.Num
	exponent int
}

// parseDecimal reads a number such as -12, 0.25 or 1e-3, with no zero left at the end of its digits.
func parseDecimal(text string) (d decimal, err error) {
	mantissa, negative := strings.CutPrefix(text, "-")
	_, err = strconv.ParseFloat(text, 64) // for its syntax alone
	if errors.Is(err, strconv.ErrSyntax) || !formula.StartsWithDigit(strings.TrimPrefix(mantissa, ".")) {
		return d, fmt.Errorf("%s is not a number: write one as 1000, 0.25 or 1e3", formula.Quote(text))
	}
	if at := strings.IndexAny(mantissa, "eE"); at >= 0 {
		// An exponent out of range comes back as the nearest one in range, which is as bad.
		exponent, _ := strconv.ParseInt(strings.ReplaceAll(mantissa[at+1:], "_", ""), 10, 30)
		mantissa, d.exponent = mantissa[:at], int(exponent)
	}
	zeros, isFraction := 0, false
	for _, c := range mantissa {
		switch c {
		case '_':
			continue
		case '.':
			isFraction = true
			continue
		case '0':
			zeros++
		default:
			d.digits, zeros = shifted(d.digits, zeros+1).Add(tflp.Int(int64(c-'0'))), 0
		}
		if isFraction {
			d.exponent--
		}
	}
	if d.exponent += zeros; d.digits.Sign() == 0 {
		return decimal{}, nil
	} else if d.exponent < -maxPlaces {
		return decimal{}, fmt.Errorf("%s has more than %d decimal places: round it", formula.Quote(text), maxPlaces)
	} else if negative {
		d.digits = d.digits.Neg()
	}
	return d, nil
}

// shifted returns n × 10^places, or an infinity.
func shifted(n tflp.Num, places int) tflp.Num {
	for ; places > 0 && n.IsFinite() && n.Sign() != 0; places-- {
		n = n.Mul(10)
	}
	return n
}

// A scale is the power of ten that makes every number of a file whole. A
// program with whole coefficients has the same answers over the integers as
// over the reals, so the scaled one gives them exactly.
type scale struct {
	places int
	finest string // a number with that many places
}

func (s *scale) admit(d decimal, text string) {
	if -d.exponent > s.places {
		*s = scale{-d.exponent, text}
	}
}

// whole scales a number that s has admitted.
func (s scale) whole(d decimal) tflp.Num { return shifted(d.digits, d.exponent+s.places) }

// check returns an error if a scaled coefficient is past the limit.
func (s scale) check(c tflp.Num) error {
	switch {
	case !tflp.Int(1 << 32).Mul(1 << 32).Less(c.Max(c.Neg())):
		return nil
	case s.places == 0:
		return errors.New("the coefficient is larger than 2^64 in size")
	}
	return fmt.Errorf("the coefficient is larger than 2^64 in size once scaled by 10^%d, "+
		"which %s needs to be whole: use fewer digits", s.places, formula.Quote(s.finest))
}

// format prints a scaled number as the exact decimal that it stands for.
func (s scale) format(n tflp.Num) string {
	if s.places == 0 || !n.IsFinite() {
		return n.String()
	}
	if n.Sign() < 0 {
		return "-" + s.format(n.Neg())
	}
	digits := n.String()
	digits = strings.Repeat("0", max(s.places+1-len(digits), 0)) + digits
	point := len(digits) - s.places
	return strings.TrimSuffix(digits[:point]+"."+strings.TrimRight(digits[point:], "0"), ".")
}

// digitsAroundComma returns the digits on both sides of a comma at an offset in text,
// if it has them, as a decimal comma does.
func digitsAroundComma(text string, offset int) (number string, ok bool) {
	const digits = "0123456789."
	if offset >= len(text) || text[offset] != ',' {
		return "", false
	}
	start := len(strings.TrimRight(text[:offset], digits))
	end := len(text) - len(strings.TrimLeft(text[offset+1:], digits))
	return text[start:end], start < offset && end > offset+1
}

// commaAdvice is what to say of a number that digitsAroundComma has found.
func commaAdvice(number string) string {
	return "if " + formula.Quote(number) + " has a decimal comma, write a point"
}
