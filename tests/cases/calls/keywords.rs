//! Keywords as the names of modules, types, fields, traits and functions.

#[allow(non_camel_case_types)]
pub mod r#mod {
    pub struct r#struct {
        pub r#type: u8,
    }

    pub trait r#trait {
        fn r#match(&self) -> u8;
    }

    impl r#trait for r#struct {
        fn r#match(&self) -> u8 {
            self.r#type - 1 /* with a call */ //~ FAILS
        }
    }

    impl r#struct {
        pub fn r#in(self) -> u8 {
            self.r#type - 1 /* with a call */ //~ FAILS
        }
    }

    pub fn r#try(r#loop: u8) -> u8 {
        r#loop - 1 /* with a call */ //~ FAILS
    }
}
