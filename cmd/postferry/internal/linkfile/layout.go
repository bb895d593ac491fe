package linkfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
)

const shape = "a line is: site, post ID, site, its copy's ID; or the two IDs alone, with --from and --to"

// end says where the rows give one end of a link. A column is -1 if there is none; site is then the same for all.
type end struct {
	siteColumn, idColumn int
	site                 string
}

// layout holds the original's end, and then the copy's.
type layout [2]end

// layoutOf finds the columns, by the header or else by the first pair, and returns the rows below any titles and header.
func (r Reader) layoutOf(rows []row) (layout, []row, error) {
	first := slices.IndexFunc(rows, func(row row) bool { return len(idColumns(row.cells)) >= 2 })
	// A line above it that has one ID is a pair with a mistake, and no title.
	start := slices.IndexFunc(rows, func(row row) bool { return len(idColumns(row.cells)) > 0 })
	if start < 0 {
		return layout{}, nil, errors.New("no line has two post IDs: " + shape)
	}
	first = max(first, start)
	for i := first - 1; i >= 0; i-- {
		if found, ok := r.fromHeader(rows[i].cells); ok && len(idColumns(rows[i].cells)) == 0 {
			isHeader := func(other row) bool { return slices.Equal(other.cells, rows[i].cells) }
			// Files that were joined repeat it.
			return found, slices.DeleteFunc(slices.Clone(rows[i+1:]), isHeader), nil
		}
	}
	found, err := r.fromPair(rows[first].cells)
	if err != nil {
		err = fmt.Errorf("line %d: %w", rows[first].line, err)
	}
	return found, rows[start:], err
}

func (r Reader) blankLayout() layout { return layout{{-1, -1, r.From}, {-1, -1, r.To}} }

var (
	wordBreak = regexp.MustCompile(`[^a-z]+`)
	camelHump = regexp.MustCompile(`([a-z])([A-Z])`)
	sideWords = [2][]string{{"from", "source", "src", "origin", "original", "parent"}, {"to", "target", "destination", "dest", "copy", "child"}}
)

// fromHeader reads names such as from, post, to, copy; "Source site", "Target ID"; or two sites' own names above IDs.
func (r Reader) fromHeader(cells []string) (layout, bool) {
	found, lastSide := r.blankLayout(), 0
	var named []end
	// A column that is called only "post" or "ID" is noted with the side of the site before it.
	var sideless [][2]int
	for column, cell := range cells {
		words := wordBreak.Split(strings.ToLower(camelHump.ReplaceAllString(cell, "$1 $2")), -1)
		has := func(wanted ...string) bool {
			return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
		}
		side := slices.IndexFunc(sideWords[:], func(names []string) bool { return has(names...) })
		switch isID := has("id", "post", "copy", "original", "parent", "child") && !has("site", "blog"); {
		case r.site(cell) != "" && side < 0:
			named = append(named, end{-1, column, r.site(cell)})
		case has("title", "slug", "date", "status", "type", "note", "notes"):
		case isID && side < 0:
			sideless = append(sideless, [2]int{column, lastSide})
		case isID:
			if found[side].idColumn >= 0 {
				return found, false
			}
			found[side].idColumn = column
		case side >= 0 && found[side].siteColumn < 0:
			found[side].siteColumn, lastSide = column, side
		}
	}
	if len(sideless) > 2 || len(sideless) == 2 && (found[0].idColumn < 0) != (found[1].idColumn < 0) {
		return found, false
	}
	for _, noted := range sideless {
		for _, side := range []int{noted[1], 1 - noted[1]} {
			if found[side].idColumn < 0 {
				found[side].idColumn = noted[0]
				break
			}
		}
	}
	if len(named) == 2 && found[0].idColumn < 0 {
		if strings.EqualFold(named[1].site, r.From) || strings.EqualFold(named[0].site, r.To) {
			slices.Reverse(named)
		}
		return layout(named), true
	}
	for side := range found {
		// Under "from" and "to" alone stand the IDs.
		if found[side].idColumn < 0 && found[side].site != "" {
			found[side].idColumn, found[side].siteColumn = found[side].siteColumn, -1
		}
	}
	return found, !slices.ContainsFunc(found[:], func(e end) bool { return e.idColumn < 0 || e.siteColumn < 0 && e.site == "" })
}

// fromPair goes by position: the original comes first, and each ID follows its site.
func (r Reader) fromPair(cells []string) (layout, error) {
	found, ids := r.blankLayout(), idColumns(cells)
	afterSites := slices.DeleteFunc(slices.Clone(ids), func(column int) bool { return column == 0 || r.site(cells[column-1]) == "" })
	if len(afterSites) == 2 {
		ids = afterSites
	}
	if len(ids) < 2 {
		return found, errors.New("it does not have two post IDs in plain digits: " + shape)
	}
	if len(ids) > 2 {
		return found, errors.New("it has more than two numbers: add the header from,post,to,copy to say which are the IDs")
	}
	for side, column := range ids {
		found[side].idColumn = column
		followsText := column > 0 && cells[column-1] != "" && !slices.Contains(ids, column-1)
		if followsText && (found[side].site == "" || len(afterSites) > 0) {
			found[side].siteColumn = column - 1
		} else if found[side].site == "" {
			return found, errors.New("it does not name both sites: " + shape)
		}
	}
	return found, nil
}

func (l layout) read(r Reader, from row) (Pair, error) {
	var sites [2]string
	var ids [2]int64
	cell := func(column int) string {
		if column < 0 || column >= len(from.cells) {
			return ""
		}
		return from.cells[column]
	}
	for side, e := range l {
		var isID bool
		name := cmp.Or(cell(e.siteColumn), e.site)
		if sites[side] = r.site(name); sites[side] == "" {
			return Pair{}, fmt.Errorf("there is no site named %.60q. %s", name, suggest.Among(name, r.Network.Names()))
		}
		if ids[side], isID = postID(cell(e.idColumn)); !isID {
			return Pair{}, fmt.Errorf("%.60q is not a post's ID: write it as plain digits", cell(e.idColumn))
		}
	}
	return Pair{hubapi.LinkRequest{From: sites[0], Post: ids[0], To: sites[1], Copy: ids[1]}, from.line}, nil
}

func idColumns(cells []string) (columns []int) {
	for column, cell := range cells {
		if _, isID := postID(cell); isID {
			columns = append(columns, column)
		}
	}
	return columns
}

var (
	// wholeNumber matches 5012, 5,012 and 5 012, with up to two decimal zeros; or an address with an ID in it.
	wholeNumber = regexp.MustCompile(`^#?(\d+|[1-9]\d{0,2}(?:[,.'’ ]\d{3})+)(?:[.,]00?)?$|[?&](?:post|p|page_id)=(\d+)(?:$|[&#])`)
	// 5.000 is 5 in one country, and 5000 in another.
	ambiguous = regexp.MustCompile(`^\d{1,3}[.,]000$`)
	notDigit  = regexp.MustCompile(`\D`)
)

func postID(cell string) (int64, bool) {
	match := wholeNumber.FindStringSubmatch(cell)
	if match == nil || ambiguous.MatchString(cell) {
		return 0, false
	}
	id, err := strconv.ParseInt(notDigit.ReplaceAllString(match[1]+match[2], ""), 10, 64)
	return id, err == nil && id > 0
}
