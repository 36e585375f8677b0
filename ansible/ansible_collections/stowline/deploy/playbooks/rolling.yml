# A rolling upgrade: one canary, then a quarter of the hosts at a time. The first failure ends it.
#
#   ansible-playbook -i inventory stowline.deploy.rolling -e bundle=$PWD/shop-1.4.tar.gz
#
# Each host needs stowline_installation, and may have stowline_host_type, stowline_node and stowline_variables.
- name: Check every host before any changes
  hosts: "{{ target | default('all') }}"
  gather_facts: false
  any_errors_fatal: true
  tasks:
    - name: Plan
      stowline.deploy.bundle: &release
        src: "{{ bundle }}"
        installation: "{{ stowline_installation }}"
        host_type: "{{ stowline_host_type | default(omit) }}"
        environment: "{{ stowline_environment | default(omit) }}"
        properties: "{{ stowline_variables | default(omit) }}"
        node: "{{ stowline_node | default(omit) }}"
        node_src: "{{ stowline_node_src | default(omit) }}"
        allowed_signers: "{{ allowed_signers | default(omit) }}"
      check_mode: true
      diff: false
      changed_when: false
      register: plan

- name: Roll the bundle out
  hosts: "{{ target | default('all') }}"
  gather_facts: false
  serial: [1, "25%"]
  max_fail_percentage: 0
  tasks:
    # Take the host out of the load balancer here, when plan.changes is not empty.

    - name: Deploy
      stowline.deploy.bundle: *release

    # Put it back here. A release that fails its health checks has been rolled back, and ends the play above.
