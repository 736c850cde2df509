package why

import (
	"go/token"

	"github.com/zonecheck/zonecheck/internal/frontend/lower"
	"github.com/zonecheck/zonecheck/internal/ir"
)

// A Site names an operation or a claim in a way that holds for every lowering of its function.
type Site struct {
	Pos   token.Pos
	Kind  ir.SiteKind // of a claim
	Claim string      // the conjunct of a directive, or "" for an operation
}

// SiteOf returns the name of a check site's operation, or of one of its claims.
func SiteOf(site *ir.CheckSite, claim *ir.Claim) Site {
	if claim == nil {
		return Site{Pos: site.Pos}
	}
	return Site{site.Pos, site.Kind, claim.Text}
}

// Covers reports whether an obligation of a check site, with its claim or nil, is part of s. A function of the package
// answers for its own operations, so they are no part of its calls.
func (s Site) Covers(site *ir.CheckSite, claim *ir.Claim) bool {
	return s == SiteOf(site, claim) && (claim == nil || claim.Text != "") && site.Kind != ir.Compare &&
		(site.Kind != ir.Call || site.External)
}

// A Goal is a condition at a query point, or else a site.
type Goal struct {
	Point *lower.QueryPoint
	Cond  ir.Cond // over the variables of Point
	Site
}
