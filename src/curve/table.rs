//! The constants of the named curves, from FIPS 186-4, SEC 2 and RFC 5639, in hexadecimal.

use Modulus::{Polynomial, Prime};

pub(super) enum Modulus {
    Prime(&'static str),
    /// The powers of a binary polynomial, highest first.
    Polynomial(&'static [usize]),
}

pub(super) struct Entry {
    /// The first is the one that is shown.
    pub(super) names: &'static [&'static str],
    pub(super) modulus: Modulus,
    pub(super) a: &'static str,
    pub(super) b: &'static str,
    pub(super) q: &'static str,
    /// The base point's x.
    pub(super) g: &'static str,
}

#[rustfmt::skip]
pub(super) const TABLE: [Entry; 24] = [
    Entry {
        names: &["P-192", "secp192r1", "prime192v1", "nistp192"],
        modulus: Prime("fffffffffffffffffffffffffffffffeffffffffffffffff"),
        a: "fffffffffffffffffffffffffffffffefffffffffffffffc",
        b: "64210519e59c80e70fa7e9ab72243049feb8deecc146b9b1",
        q: "ffffffffffffffffffffffff99def836146bc9b1b4d22831",
        g: "188da80eb03090f67cbf20eb43a18800f4ff0afd82ff1012",
    },
    Entry {
        names: &["P-224", "secp224r1", "nistp224"],
        modulus: Prime("ffffffffffffffffffffffffffffffff000000000000000000000001"),
        a: "fffffffffffffffffffffffffffffffefffffffffffffffffffffffe",
        b: "b4050a850c04b3abf54132565044b0b7d7bfd8ba270b39432355ffb4",
        q: "ffffffffffffffffffffffffffff16a2e0b8f03e13dd29455c5c2a3d",
        g: "b70e0cbd6bb4bf7f321390b94a03c1d356c21122343280d6115c1d21",
    },
    Entry {
        names: &["P-256", "secp256r1", "prime256v1", "nistp256"],
        modulus: Prime("ffffffff00000001000000000000000000000000ffffffffffffffffffffffff"),
        a: "ffffffff00000001000000000000000000000000fffffffffffffffffffffffc",
        b: "5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604b",
        q: "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551",
        g: "6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296",
    },
    Entry {
        names: &["P-384", "secp384r1", "nistp384"],
        modulus: Prime("fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff00000000\
            00000000ffffffff"),
        a: "fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff00000000\
            00000000fffffffc",
        b: "b3312fa7e23ee7e4988e056be3f82d19181d9c6efe8141120314088f5013875ac656398d8a2ed19d\
            2a85c8edd3ec2aef",
        q: "ffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77a\
            ecec196accc52973",
        g: "aa87ca22be8b05378eb1c71ef320ad746e1d3b628ba79b9859f741e082542a385502f25dbf55296c\
            3a545e3872760ab7",
    },
    Entry {
        names: &["P-521", "secp521r1", "nistp521"],
        modulus: Prime("1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff\
            fffffffffffffffffffffffffffffffffffffffffffffffffff"),
        a: "1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff\
            ffffffffffffffffffffffffffffffffffffffffffffffffffc",
        b: "51953eb9618e1c9a1f929a21a0b68540eea2da725b99b315f3b8b489918ef109e156193951ec7e93\
            7b1652c0bd3bb1bf073573df883d2c34f1ef451fd46b503f00",
        q: "1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffa51868783bf2f9\
            66b7fcc0148f709a5d03bb5c9b8899c47aebb6fb71e91386409",
        g: "c6858e06b70404e9cd9e3ecb662395b4429c648139053fb521f828af606b4d3dbaa14b5e77efe759\
            28fe1dc127a2ffa8de3348b3c1856a429bf97e7e31c2e5bd66",
    },
    Entry {
        names: &["secp160r1"],
        modulus: Prime("ffffffffffffffffffffffffffffffff7fffffff"),
        a: "ffffffffffffffffffffffffffffffff7ffffffc",
        b: "1c97befc54bd7a8b65acf89f81d4d4adc565fa45",
        q: "100000000000000000001f4c8f927aed3ca752257",
        g: "4a96b5688ef573284664698968c38bb913cbfc82",
    },
    Entry {
        names: &["secp256k1"],
        modulus: Prime("fffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2f"),
        a: "0",
        b: "7",
        q: "fffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141",
        g: "79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
    },
    Entry {
        names: &["brainpoolP160r1"],
        modulus: Prime("e95e4a5f737059dc60dfc7ad95b3d8139515620f"),
        a: "340e7be2a280eb74e2be61bada745d97e8f7c300",
        b: "1e589a8595423412134faa2dbdec95c8d8675e58",
        q: "e95e4a5f737059dc60df5991d45029409e60fc09",
        g: "bed5af16ea3f6a4f62938c4631eb5af7bdbcdbc3",
    },
    Entry {
        names: &["brainpoolP192r1"],
        modulus: Prime("c302f41d932a36cda7a3463093d18db78fce476de1a86297"),
        a: "6a91174076b1e0e19c39c031fe8685c1cae040e5c69a28ef",
        b: "469a28ef7c28cca3dc721d044f4496bcca7ef4146fbf25c9",
        q: "c302f41d932a36cda7a3462f9e9e916b5be8f1029ac4acc1",
        g: "c0a0647eaab6a48753b033c56cb0f0900a2f5c4853375fd6",
    },
    Entry {
        names: &["brainpoolP224r1"],
        modulus: Prime("d7c134aa264366862a18302575d1d787b09f075797da89f57ec8c0ff"),
        a: "68a5e62ca9ce6c1c299803a6c1530b514e182ad8b0042a59cad29f43",
        b: "2580f63ccfe44138870713b1a92369e33e2135d266dbb372386c400b",
        q: "d7c134aa264366862a18302575d0fb98d116bc4b6ddebca3a5a7939f",
        g: "d9029ad2c7e5cf4340823b2a87dc68c9e4ce3174c1e6efdee12c07d",
    },
    Entry {
        names: &["brainpoolP256r1"],
        modulus: Prime("a9fb57dba1eea9bc3e660a909d838d726e3bf623d52620282013481d1f6e5377"),
        a: "7d5a0975fc2c3057eef67530417affe7fb8055c126dc5c6ce94a4b44f330b5d9",
        b: "26dc5c6ce94a4b44f330b5d9bbd77cbf958416295cf7e1ce6bccdc18ff8c07b6",
        q: "a9fb57dba1eea9bc3e660a909d838d718c397aa3b561a6f7901e0e82974856a7",
        g: "8bd2aeb9cb7e57cb2c4b482ffc81b7afb9de27e1e3bd23c23a4453bd9ace3262",
    },
    Entry {
        names: &["brainpoolP320r1"],
        modulus: Prime("d35e472036bc4fb7e13c785ed201e065f98fcfa6f6f40def4f92b9ec7893ec28fcd412b1f1b32e27"),
        a: "3ee30b568fbab0f883ccebd46d3f3bb8a2a73513f5eb79da66190eb085ffa9f492f375a97d860eb4",
        b: "520883949dfdbc42d3ad198640688a6fe13f41349554b49acc31dccd884539816f5eb4ac8fb1f1a6",
        q: "d35e472036bc4fb7e13c785ed201e065f98fcfa5b68f12a32d482ec7ee8658e98691555b44c59311",
        g: "43bd7e9afb53d8b85289bcc48ee5bfe6f20137d10a087eb6e7871e2a10a599c710af8d0d39e20611",
    },
    Entry {
        names: &["brainpoolP384r1"],
        modulus: Prime("8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b412b1da197fb71123acd3a729901d1a71\
            874700133107ec53"),
        a: "7bc382c63d8c150c3c72080ace05afa0c2bea28e4fb22787139165efba91f90f8aa5814a503ad4eb\
            04a8c7dd22ce2826",
        b: "4a8c7dd22ce28268b39b55416f0447c2fb77de107dcd2a62e880ea53eeb62d57cb4390295dbc9943\
            ab78696fa504c11",
        q: "8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b31f166e6cac0425a7cf3ab6af6b7fc310\
            3b883202e9046565",
        g: "1d1c64f068cf45ffa2a63a81b7c13f6b8847a3e77ef14fe3db7fcafe0cbd10e8e826e03436d646aa\
            ef87b2e247d4af1e",
    },
    Entry {
        names: &["brainpoolP512r1"],
        modulus: Prime("aadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca703308717d4d9b009bc66842\
            aecda12ae6a380e62881ff2f2d82c68528aa6056583a48f3"),
        a: "7830a3318b603b89e2327145ac234cc594cbdd8d3df91610a83441caea9863bc2ded5d5aa8253aa1\
            0a2ef1c98b9ac8b57f1117a72bf2c7b9e7c1ac4d77fc94ca",
        b: "3df91610a83441caea9863bc2ded5d5aa8253aa10a2ef1c98b9ac8b57f1117a72bf2c7b9e7c1ac4d\
            77fc94cadc083e67984050b75ebae5dd2809bd638016f723",
        q: "aadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca70330870553e5c414ca92619\
            418661197fac10471db1d381085ddaddb58796829ca90069",
        g: "81aee4bdd82ed9645a21322e9c4c6a9385ed9f70b5d916c1b43b62eef4d0098eff3b1f78e2d0d48d\
            50d1687b93b97d5f7c6d5047406a5e688b352209bcb9f822",
    },
    Entry {
        names: &["K-163", "sect163k1", "nistk163"],
        modulus: Polynomial(&[163, 7, 6, 3, 0]),
        a: "1",
        b: "1",
        q: "4000000000000000000020108a2e0cc0d99f8a5ef",
        g: "2fe13c0537bbc11acaa07d793de4e6d5e5c94eee8",
    },
    Entry {
        names: &["B-163", "sect163r2", "nistb163"],
        modulus: Polynomial(&[163, 7, 6, 3, 0]),
        a: "1",
        b: "20a601907b8c953ca1481eb10512f78744a3205fd",
        q: "40000000000000000000292fe77e70c12a4234c33",
        g: "3f0eba16286a2d57ea0991168d4994637e8343e36",
    },
    Entry {
        names: &["K-233", "sect233k1", "nistk233"],
        modulus: Polynomial(&[233, 74, 0]),
        a: "0",
        b: "1",
        q: "8000000000000000000000000000069d5bb915bcd46efb1ad5f173abdf",
        g: "17232ba853a7e731af129f22ff4149563a419c26bf50a4c9d6eefad6126",
    },
    Entry {
        names: &["B-233", "sect233r1", "nistb233"],
        modulus: Polynomial(&[233, 74, 0]),
        a: "1",
        b: "66647ede6c332c7f8c0923bb58213b333b20e9ce4281fe115f7d8f90ad",
        q: "1000000000000000000000000000013e974e72f8a6922031d2603cfe0d7",
        g: "fac9dfcbac8313bb2139f1bb755fef65bc391f8b36f8f8eb7371fd558b",
    },
    Entry {
        names: &["K-283", "sect283k1", "nistk283"],
        modulus: Polynomial(&[283, 12, 7, 5, 0]),
        a: "0",
        b: "1",
        q: "1ffffffffffffffffffffffffffffffffffe9ae2ed07577265dff7f94451e061e163c61",
        g: "503213f78ca44883f1a3b8162f188e553cd265f23c1567a16876913b0c2ac2458492836",
    },
    Entry {
        names: &["B-283", "sect283r1", "nistb283"],
        modulus: Polynomial(&[283, 12, 7, 5, 0]),
        a: "1",
        b: "27b680ac8b8596da5a4af8a19a0303fca97fd7645309fa2a581485af6263e313b79a2f5",
        q: "3ffffffffffffffffffffffffffffffffffef90399660fc938a90165b042a7cefadb307",
        g: "5f939258db7dd90e1934f8c70b0dfec2eed25b8557eac9c80e2e198f8cdbecd86b12053",
    },
    Entry {
        names: &["K-409", "sect409k1", "nistk409"],
        modulus: Polynomial(&[409, 87, 0]),
        a: "0",
        b: "1",
        q: "7ffffffffffffffffffffffffffffffffffffffffffffffffffe5f83b2d4ea20400ec4557d5ed3e3\
            e7ca5b4b5c83b8e01e5fcf",
        g: "60f05f658f49c1ad3ab1890f7184210efd0987e307c84c27accfb8f9f67cc2c460189eb5aaaa62ee\
            222eb1b35540cfe9023746",
    },
    Entry {
        names: &["B-409", "sect409r1", "nistb409"],
        modulus: Polynomial(&[409, 87, 0]),
        a: "1",
        b: "21a5c2c8ee9feb5c4b9a753b7b476b7fd6422ef1f3dd674761fa99d6ac27c8a9a197b272822f6cd5\
            7a55aa4f50ae317b13545f",
        q: "10000000000000000000000000000000000000000000000000001e2aad6a612f33307be5fa47c3c9\
            e052f838164cd37d9a21173",
        g: "15d4860d088ddb3496b0c6064756260441cde4af1771d4db01ffe5b34e59703dc255a868a1180515\
            603aeab60794e54bb7996a7",
    },
    Entry {
        names: &["K-571", "sect571k1", "nistk571"],
        modulus: Polynomial(&[571, 10, 5, 2, 0]),
        a: "0",
        b: "1",
        q: "20000000000000000000000000000000000000000000000000000000000000000000000131850e1f\
            19a63e4b391a8db917f4138b630d84be5d639381e91deb45cfe778f637c1001",
        g: "26eb7a859923fbc82189631f8103fe4ac9ca2970012d5d46024804801841ca44370958493b205e64\
            7da304db4ceb08cbbd1ba39494776fb988b47174dca88c7e2945283a01c8972",
    },
    Entry {
        names: &["B-571", "sect571r1", "nistb571"],
        modulus: Polynomial(&[571, 10, 5, 2, 0]),
        a: "1",
        b: "2f40e7e2221f295de297117b7f3d62f5c6a97ffcb8ceff1cd6ba8ce4a9a18ad84ffabbd8efa59332\
            be7ad6756a66e294afd185a78ff12aa520e4de739baca0c7ffeff7f2955727a",
        q: "3ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffe661ce18f\
            f55987308059b186823851ec7dd9ca1161de93d5174d66e8382e9bb2fe84e47",
        g: "303001d34b856296c16c0d40d3cd7750a93d1d2955fa80aa5f40fc8db7b2abdbde53950f4c0d293c\
            dd711a35b67fb1499ae60038614f1394abfa3b4c850d927e1e7769c8eec2d19",
    },
];
