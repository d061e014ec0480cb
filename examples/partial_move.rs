//! A field is moved out of a struct and another is moved in. Only then is the struct whole again.

pub struct Parcel<T> {
    pub label: T,
    pub content: T,
}

pub fn relabel<T>(mut parcel: Parcel<T>, label: T) -> Parcel<T> {
    let _peeled = parcel.label; // Unpacks `parcel`, and leaves `parcel.label` with W alone.
    parcel.label = label;
    parcel // Packs it.
}
