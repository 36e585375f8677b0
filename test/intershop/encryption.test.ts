import { cluster, containing, deployedShop, inBlock, oracle, shop } from './shop';

describe('configure encryption', () => {
  const files = {
    'encryption.properties': 'id=<@x@>\r\nalgorithm=PBEWithSHA1AndDESede',
    'intershop.keystore': Buffer.from([0xce, 0xce, 0, 0xff]),
    random: 'random',
  };

  test('the three files go from beside the config to the share, private and unfiltered', async () => {
    const fields = inBlock(
      "d.filters.add('all', { dir: d.target.shareDirectory, include: '**/cluster/*', filter: () => Buffer.from('x') })",
    );
    const box = await deployedShop({ hostType: 'share', files: { ...files, 'deploy.keys.json': 'ring' }, fields });
    const deployed = box.tree(cluster, { modes: true });
    for (const name of Object.keys(files)) expect(deployed[name].replace(/^0/, '')).toBe(`600 ${box.read(name)}`);
    expect(Object.values(box.tree('share'))).not.toContain('ring');
    box.write({ random: 'newer' });
    expect((await box.deploy('plan', '--diff')).stdout).not.toContain('newer');
    await box.deploy();
    await box.deploy('rollback');
    expect(box.tree(cluster, { modes: true })).toEqual(deployed);
    box.write({ random: null });
    expect(await box.refusal()).toEqual(containing('Only some of the three encryption files'));
  });

  test('other target paths, and an algorithm that the files must have', async () => {
    const encryption = {
      propertiesTargetPath: 'keys/e.properties',
      keystoreTargetPath: 'keys/k',
      randomTargetPath: 'keys/r',
      algorithm: 'PBEWithSHA1AndDESede',
    };
    const box = await deployedShop({ hostType: 'share', files, options: { encryption } });
    expect(Object.keys(box.tree('share/keys'))).toEqual(['e.properties', 'k', 'r']);
    expect(box.read(`${cluster}/configuration.xml`)).toContain(
      'scope="domain" fileName="${IS_SHARE}/keys/e.properties"',
    );
    box.configure({ options: { encryption: { algorithm: 'PBEWithSHA256AndAES', randomTargetPath: 'r' } } });
    expect(await box.refusal()).toEqual(containing('no key for PBEWithSHA256AndAES'));
    box.configure({ options: { encryption: { randomTargetPath: '../r' } } });
    expect(await box.refusal()).toEqual(containing('beneath the share'));
  });
});

describe('encrypt the database password', () => {
  const ciphertext = 'key7@PBEWithMD5AndTripleDes:AAECAwQFBgc=|c29tZSB0ZXh0+/==';

  test("Intershop's ciphertext passes through", async () => {
    const box = await deployedShop({
      hostType: 'share',
      options: { database: { ...oracle, password: ciphertext, passwordIsEncrypted: true } },
    });
    expect(box.properties(`${cluster}/orm.properties`)).toMatchObject({
      'intershop.jdbc.password': ciphertext,
      'intershop.jdbc.password.encrypted': 'true',
    });
    expect(await box.refusal('run', 'decrypt', '-P', `encryptedText=${ciphertext}`)).toEqual(
      containing('Stowline cannot decrypt'),
    );
    box.configure({ options: { database: { ...oracle, password: ciphertext } } });
    expect(await box.refusal()).toEqual(containing("needs 'passwordIsEncrypted: true'"));
  });

  test("the tasks work on Stowline's key ring, and say that the server cannot read it", async () => {
    const box = shop({ hostType: 'share' });
    const run = async (args, password, more = {}) => {
      const env = { STOWLINE_KEY_PASSWORD: password, STOWLINE_NEW_KEY_PASSWORD: more.newPassword };
      const result = await box.run(args, { env, input: more.input });
      expect(result).toMatchObject({ exitCode: 0 });
      return result;
    };
    const [first, second] = ['the first password', 'the second password'];
    const encrypted = await run(['run', 'encrypt'], first, { input: 'Tr0ub4dor&3\n' });
    expect(encrypted.stderr).toContain("An Intershop server cannot read Stowline's key ring");
    const ring = box.read('deploy.keys.json');
    await run(['run', 'generateEncryptionConfig'], first);
    expect(box.read('deploy.keys.json')).toBe(ring);
    await run(['run', 'newKey', 'newPassword'], first, { newPassword: second });
    const newer = (await run(['run', 'encrypt', '-q', '-P', 'plainText=other text'], second)).stdout.trim();
    expect((await run(['run', 'decrypt', '-P', `encryptedText=${newer}`], second)).stdout).toBe('other text\n');

    box.configure({ options: { database: { ...oracle, password: encrypted.stdout.trim() } } });
    await run(['deploy'], second);
    expect(box.properties(`${cluster}/orm.properties`)).toMatchObject({
      'intershop.jdbc.password': 'Tr0ub4dor&3',
      'intershop.jdbc.password.encrypted': 'false',
    });
  });
});
