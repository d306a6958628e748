configs: {}
