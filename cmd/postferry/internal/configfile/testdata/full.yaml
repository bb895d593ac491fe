# Every key of a route.
sites:
  news:
    url: https://news.example.org/wp-admin/
    username: rédaction
    application_password: abcd EFGH 1234 ijkl MNOP 5678
  city:
    url: city.example.org
    username: sync
    application_password: ${CITY_PASSWORD}
  shop:
    url: https://${SHOP_HOST:-shop.example.org}/en/
    username: sync
routes:
  - from: news
    to: [city, shop]
    post_types: [post, page]
  - from: city
    to: news
    post_types: event
    type_map: {event: post}
    statuses: [publish]
    roles: [editor]
    languages: [de_DE]
    switch: share
    require_terms:
      category: [café, 2024]
    exclude_terms:
      post_tag: internal
    arrival_status: draft
    arrival_language: en_US
    leave:
      fields: [parent]
      meta: ["*_count", "$${literal}"]
      taxonomies: [category]
    on_delete: keep
    on_unqualified: trash
    match: slug
    author: desk
    allow_administrators: yes
    canonical: true
    references:
      - {meta: hero, path: slides.*.id, to: attachment}
      - {block: acme/card, path: postId, to: post}
    include: [stock]
    options: {sku: match, flag: "true", number: 010}
