<!-- A mesh without normals is smooth, unless it asks for flat faces. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.3, 0.5, 1"/>
      <lookat origin="0.95, 1.5, 1.2" target="-0.2, 0.5, -0.2" up="0, 1, 0"/>
    </transform>
    <emitter type="area">
      <rgb name="radiance" value="12, 12, 12"/>
    </emitter>
  </shape>
  <bsdf type="diffuse" id="subject">
    <rgb name="reflectance" value="0.8, 0.8, 0.8"/>
  </bsdf>
  <shape type="obj">
    <string name="filename" value="parts/roof.obj"/>
    <transform name="to_world">
      <scale value="0.45, 0.7, 0.45"/>
      <rotate x="1" angle="-15"/>
      <translate value="-0.46, 0.7, -0.2"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="obj">
    <string name="filename" value="parts/roof.obj"/>
    <boolean name="face_normals" value="true"/>
    <transform name="to_world">
      <scale value="0.45, 0.7, 0.45"/>
      <rotate x="1" angle="-15"/>
      <translate value="0.46, 0.7, -0.2"/>
    </transform>
    <ref id="subject"/>
  </shape>
</scene>
