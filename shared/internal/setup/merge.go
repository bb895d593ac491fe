package setup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/route"
)

// merger joins what the file and what wp-admin and the console have changed since the file
// was last applied. Where they clash, it notes that and takes the file's side.
type merger struct {
	applied, hub, file route.Network
	clashes            []string
}

func (m *merger) merge() route.Network {
	merged := route.Network{Sites: map[string]route.Site{}}
	for _, name := range keysOf(m.hub.Sites, m.file.Sites) {
		current := siteEntry(m.hub, name)
		keys := m.entry("site "+name, siteEntry(m.applied, name), current, siteEntry(m.file, name))
		if keys == nil {
			continue
		}
		site := valueOf[route.Site](keys)
		if maps.Equal(keys, current) {
			site.AddedBy = m.hub.Sites[name].AddedBy
		}
		merged.Sites[name] = site
	}
	for _, l := range linksOf(m.file, m.hub) {
		merged.Routes = append(merged.Routes, m.routes(l)...)
	}
	m.dropTwins(&merged)
	m.dropOrphans(&merged)
	return merged
}

func (m *merger) clash(format string, args ...any) {
	m.clashes = append(m.clashes, fmt.Sprintf(format, args...))
}

func (m *merger) routes(l link) []route.Route {
	applied, hub, file := l.entries(m.applied), l.entries(m.hub), l.entries(m.file)
	switch {
	case sameEntries(hub, applied) || sameEntries(hub, file):
		return l.routes(m.file)
	case sameEntries(file, applied):
		return l.routes(m.hub)
	case len(applied) <= 1 && len(hub) <= 1 && len(file) <= 1:
		if keys := m.entry(l.subject(), only(applied), only(hub), only(file)); keys != nil {
			return []route.Route{valueOf[route.Route](keys)}
		}
		return nil
	}
	m.clash("%s: the routes between these two were changed both in the file and in wp-admin or the console", l.subject())
	return l.routes(m.file)
}

func only(entries []entry) entry {
	if len(entries) == 0 {
		return nil
	}
	return entries[0]
}

// entry merges one site or route, key by key.
func (m *merger) entry(subject string, applied, hub, file entry) entry {
	switch {
	case maps.Equal(hub, applied) || maps.Equal(hub, file):
		return file
	case maps.Equal(file, applied):
		return hub
	case hub == nil:
		m.clash("%s: the file changes it, and it was removed in wp-admin or the console", subject)
		return file
	case file == nil:
		m.clash("%s: the file removes it, and it was changed in wp-admin or the console", subject)
		return nil
	}
	merged := entry{}
	for _, key := range keysOf(hub, file) {
		value := file[key]
		switch {
		case hub[key] == value:
		// With no common version, a key that one side lacks may have been deleted there.
		case applied != nil && value == applied[key]:
			value = hub[key]
		case applied == nil || hub[key] != applied[key]:
			m.clash("%s: %s is %s in the file and %s in wp-admin or the console", subject, key, shown(value), shown(hub[key]))
		}
		if value != "" {
			merged[key] = value
		}
	}
	return merged
}

// dropTwins removes a site from wp-admin that the file has under another name.
func (m *merger) dropTwins(merged *route.Network) {
	for _, name := range merged.Names() {
		if _, inFile := m.file.Sites[name]; inFile {
			continue
		}
		if twin := siteAt(m.file, merged.Sites[name].URL); twin != "" {
			m.clash("site %s: it was already added in wp-admin or the console, under the name %s", twin, name)
			delete(merged.Sites, name)
		}
	}
}

func (m *merger) dropOrphans(merged *route.Network) {
	merged.Routes = slices.DeleteFunc(merged.Routes, func(r route.Route) bool {
		for _, name := range []string{r.From, r.To} {
			if _, ok := merged.Sites[name]; !ok {
				m.clash("%s: it was made in wp-admin or the console, and the file removes site %s", link{r.From, r.To}.subject(), name)
				return true
			}
			if m.takesName(name) && len(link{r.From, r.To}.routes(m.file)) == 0 {
				m.clash("%s: it was made in wp-admin or the console for another site named %s", link{r.From, r.To}.subject(), name)
				return true
			}
		}
		return false
	})
}

// takesName reports whether the file gives a new site the name of another that was added in wp-admin.
func (m *merger) takesName(name string) bool {
	_, known := m.applied.Sites[name]
	added, inHub := m.hub.Sites[name]
	site, inFile := m.file.Sites[name]
	return !known && inHub && inFile && !route.SameAddress(added.URL, site.URL)
}
