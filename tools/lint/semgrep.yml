# Follows text through each function of the plugin, to the page and to the database.
# Where a finding is wrong, put `// nosemgrep: RULE -- why` on the line before it.
rules:
  - id: unescaped-output
    languages: [php]
    severity: ERROR
    message: Escape this where it is printed, with esc_html(), esc_attr() or esc_url().
    mode: taint
    pattern-sources:
      - patterns:
          - pattern-inside: function $NAME(..., $PARAMETER, ...) { ... }
          - focus-metavariable: $PARAMETER
      - &superglobals
        pattern-either:
          - pattern: $_GET
          - pattern: $_POST
          - pattern: $_REQUEST
          - pattern: $_SERVER
          - pattern: $_COOKIE
      - pattern: $CLASS::$METHOD(...)
      - pattern: $OBJECT->$METHOD(...)
      - patterns:
          - pattern: $FUNCTION(...)
          - metavariable-regex: {metavariable: $FUNCTION, regex: '^(__|_n|_x|get_\w+|\w+_url|apply_filters|filter_input|fread)$'}
          - pattern-not: esc_url(...)
    pattern-sanitizers:
      - pattern: (int) $VALUE
      - pattern: array_map('esc_html', ...)
      - patterns:
          - pattern: $ESCAPE(...)
          - metavariable-regex: {metavariable: $ESCAPE, regex: '^(esc_\w+|wp_kses\w*|wp_json_encode|checked|selected|absint|count)$'}
    pattern-sinks:
      - pattern: echo ...;
      - pattern: printf(...)

  - id: unprepared-sql
    languages: [php]
    severity: ERROR
    message: Pass this text as a placeholder's value, or through Db::ids(), Db::texts() or Db::name(). Name a parameter that holds SQL $sql or $..._sql.
    mode: taint
    pattern-sources:
      - patterns:
          - pattern-inside: function $NAME(..., $PARAMETER, ...) { ... }
          - focus-metavariable: $PARAMETER
          - pattern-regex: (?<=string )\$\w+\b(?<!sql)
      - *superglobals
      - pattern: $ITEM->first(...)
      - pattern: $REQUEST->get_param(...)
      - pattern: get_option(...)
      - pattern: get_post_meta(...)
    pattern-sanitizers:
      - pattern: (int) $VALUE
      - pattern: $wpdb->prepare(...)
      - pattern: Db::ids(...)
      - pattern: Db::texts(...)
      - pattern: Db::name(...)
      - pattern: Schema::table(...)
      - pattern: esc_sql(...)
      - pattern: count(...)
    pattern-sinks:
      - patterns:
          - pattern-either:
              - pattern: $DATABASE::$METHOD($SQL, ...)
              - pattern: $DATABASE->$METHOD($SQL, ...)
          - metavariable-regex: {metavariable: $DATABASE, regex: '^(Db|.wpdb)$'}
          - metavariable-regex: {metavariable: $METHOD, regex: '^(run|rows|numbers|query|get_(var|col|row|results))$'}
          - focus-metavariable: $SQL
