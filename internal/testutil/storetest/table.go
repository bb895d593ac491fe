package storetest

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/shared/store"
)

func testTable(t *testing.T, table store.Table) {
	t.Run("items come back as written", func(t *testing.T) { testRoundTrip(t, table) })
	t.Run("conditions", func(t *testing.T) { testConditions(t, table) })
	t.Run("one writer wins a race", func(t *testing.T) { testRace(t, table) })
	t.Run("queries", func(t *testing.T) { testQueries(t, table) })
	t.Run("many and large items", func(t *testing.T) { testBulk(t, table) })
	t.Run("bad input writes nothing", func(t *testing.T) { testBadOps(t, table) })
}

func item(partition, sort, version string) store.Item {
	return store.Item{Key: store.Key{Partition: partition, Sort: sort}, Version: version, Value: []byte(version)}
}

func put(t *testing.T, table store.Table, items ...store.Item) {
	t.Helper()
	var ops []store.Op
	for _, item := range items {
		ops = append(ops, store.Op{Item: item})
	}
	refused, err := table.Apply(t.Context(), ops...)
	check(t, err)
	equal(t, "refused", refused, make([]bool, len(ops)))
}

func testRoundTrip(t *testing.T, table store.Table) {
	binary, empty, expiring := item("trip", "é #/", "1"), item("trip", "empty", "2"), item("trip", "expiring", "3")
	binary.Value, empty.Value = []byte{0, 0xff, '\n'}, nil
	expiring.Expires = time.Now().Add(time.Hour).Truncate(time.Second)
	put(t, table, binary, empty, expiring)
	put(t, table)

	missing := store.Key{Partition: "trip", Sort: "missing"}
	got, err := table.Get(t.Context(), binary.Key, empty.Key, missing, binary.Key, expiring.Key)
	check(t, err)
	equal(t, "items", got, map[store.Key]store.Item{binary.Key: binary, empty.Key: empty, expiring.Key: expiring})

	got[binary.Key].Value[0] = 'x'
	got, err = table.Get(t.Context(), binary.Key)
	check(t, err)
	equal(t, "after the reader changed its copy", got[binary.Key], binary)

	for _, keys := range [][]store.Key{nil, {missing}} {
		got, err = table.Get(t.Context(), keys...)
		check(t, err)
		equal(t, "items found", len(got), 0)
	}
}

func testConditions(t *testing.T, table store.Table) {
	cases := []struct {
		held, condition string
		remove, refused bool
		after           string
	}{
		{"", "", false, false, "new"},
		{"", store.Absent, false, false, "new"},
		{"", "old", false, true, ""},
		{"old", "", false, false, "new"},
		{"old", store.Absent, false, true, "old"},
		{"old", "old", false, false, "new"},
		{"old", "other", false, true, "old"},
		{"", "", true, false, ""},
		{"", store.Absent, true, false, ""},
		{"", "old", true, true, ""},
		{"old", "", true, false, ""},
		{"old", store.Absent, true, true, "old"},
		{"old", "old", true, false, ""},
		{"old", "other", true, true, "old"},
	}
	var ops []store.Op
	for i, c := range cases {
		if c.held != "" {
			put(t, table, item("conditions", fmt.Sprint(i), c.held))
		}
		ops = append(ops, store.Op{Item: item("conditions", fmt.Sprint(i), "new"), If: c.condition, Delete: c.remove})
	}
	refused, err := table.Apply(t.Context(), ops...)
	check(t, err)
	for i, c := range cases {
		got, err := table.Get(t.Context(), ops[i].Item.Key)
		check(t, err)
		if after := got[ops[i].Item.Key].Version; refused[i] != c.refused || after != c.after {
			t.Errorf("%+v: refused %t, then holds %q", c, refused[i], after)
		}
	}
}

func testRace(t *testing.T, table store.Table) {
	var winners atomic.Int32
	var group errgroup.Group
	for i := range 12 {
		group.Go(func() error {
			refused, err := table.Apply(t.Context(), store.Op{Item: item("race", "a", fmt.Sprint(i)), If: store.Absent})
			if err == nil && !refused[0] {
				winners.Add(1)
			}
			return err
		})
	}
	check(t, group.Wait())
	equal(t, "winners", winners.Load(), 1)
}

func testQueries(t *testing.T, table store.Table) {
	// In byte order, which differs from that of UTF-16 for the last two.
	sorts := []string{"A", "a", "a#1", "a#2", "a#\U0010ffff", "a#\U0010ffffz", "a$", "b", "é", "\uff5e", "😀"}
	items := []store.Item{item("quer", "ya", "1"), item("query2", "a", "1")}
	for _, sort := range sorts {
		items = append(items, item("query", sort, "1"))
	}
	put(t, table, items...)

	bounds := [][2]string{{"", ""}, {"a#1", ""}, {"", "a#2"}, {"a", "b"}, {"a#1", "a#2"}, {"b", "a"}, {"0", "z"}, {"a#1", "a#1"}}
	for _, prefix := range []string{"", "a#", "a#\U0010ffff", "c"} {
		for _, bound := range bounds {
			want := slices.DeleteFunc(slices.Clone(sorts), func(sort string) bool {
				return !strings.HasPrefix(sort, prefix) || sort <= bound[0] || bound[1] != "" && sort >= bound[1]
			})
			for _, descending := range []bool{false, true} {
				for _, limit := range []int{1, 100} {
					query := store.Query{Partition: "query", Prefix: prefix, After: bound[0], Before: bound[1], Descending: descending, Limit: limit}
					found, err := table.Query(t.Context(), query)
					check(t, err)
					var got []string
					for _, item := range found {
						got = append(got, item.Key.Sort)
					}
					equal(t, fmt.Sprintf("%+v", query), got, want[:min(limit, len(want))])
				}
				slices.Reverse(want)
			}
		}
	}
}

func testBulk(t *testing.T, table store.Table) {
	var items []store.Item
	var keys []store.Key
	var removals []store.Op
	for i := range 130 {
		next := item("bulk", fmt.Sprintf("%03d", i), "1")
		if i%30 == 0 {
			next.Value = bytes.Repeat([]byte{byte(i)}, store.MaxValueSize)
		}
		items, keys = append(items, next), append(keys, next.Key)
		removals = append(removals, store.Op{Item: store.Item{Key: next.Key}, Delete: true})
	}
	put(t, table, items...)
	got, err := table.Get(t.Context(), keys...)
	check(t, err)
	query := store.Query{Partition: "bulk", Limit: 1000}
	found, err := table.Query(t.Context(), query)
	check(t, err)
	equal(t, "items queried", len(found), len(items))
	for i, want := range items {
		if !bytes.Equal(got[want.Key].Value, want.Value) || found[i].Key != want.Key || !bytes.Equal(found[i].Value, want.Value) {
			t.Fatalf("item %v differs", want.Key)
		}
	}
	_, err = table.Apply(t.Context(), removals...)
	check(t, err)
	found, err = table.Query(t.Context(), query)
	check(t, err)
	equal(t, "items left", len(found), 0)
}

func testBadOps(t *testing.T, table store.Table) {
	good, large := item("bad", "good", "1"), item("bad", "large", "1")
	large.Value = make([]byte, store.MaxValueSize+1)
	for name, bad := range map[string]store.Item{
		"repeated key": good, "too large": large, "no version": item("bad", "a", ""),
		"empty key": item("bad", "", "1"), "NUL": item("bad", "a\x00", "1"), "not UTF-8": item("bad", "\xff", "1"),
	} {
		if _, err := table.Apply(t.Context(), store.Op{Item: good}, store.Op{Item: bad}); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	got, err := table.Get(t.Context(), good.Key)
	check(t, err)
	equal(t, "items written", len(got), 0)
	if _, err := table.Query(t.Context(), store.Query{Partition: "bad"}); err == nil {
		t.Error("a query without a limit was accepted")
	}
}
