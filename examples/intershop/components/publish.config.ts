import { definePublication } from 'stowline';

export default definePublication({
  id: 'com.example:shop-components:1.0.0',
  components: ['./pf_core', './bc_catalog', './app_storefront', './init_teas', './tomcat', './webadapter'],
});
